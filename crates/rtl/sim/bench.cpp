// Drives bloomgrep_core under Verilator for src/simulate/simulator.rs.
//
// Usage: bench SEED INPUT_PAUSE_PERCENT OUTPUT_PAUSE_PERCENT
// Commands come on standard input. Numbers are 64 bits, little-endian.
//   SEND   length, last, bytes
//   WRITE  tier, hash, address, value
//   DRAIN  waits until the core is idle, then answers on standard output:
//          clocks, stalls, probes, RAM reads, count, and each candidate's position and tier

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include <unistd.h>

#include "Vbloomgrep_core.h"
#include "verilated.h"

namespace bench {

enum Command : uint64_t { SEND, WRITE, DRAIN };

// A core that takes this many clocks over one step has hung.
constexpr uint64_t PATIENCE = 1000000;

[[noreturn]] void fail(const char* message) {
    std::fprintf(stderr, "%s\n", message);
    std::exit(1);
}

void read_bytes(void* bytes, size_t length) {
    if (std::fread(bytes, 1, length, stdin) != length) std::exit(0);
}

uint64_t read_number() {
    uint64_t number;
    read_bytes(&number, sizeof number);
    return number;
}

class Bench {
public:
    Bench(uint64_t seed, unsigned input_pause, unsigned output_pause)
        : state(seed), input_pause(input_pause), output_pause(output_pause) {
        core.s_axis_tvalid = core.write_valid = core.m_candidate_ready = 0;
        core.rst = 1;
        for (int clock = 0; clock < 2; clock++) {
            settle();
            rise();
        }
        core.rst = 0;
    }

    void send(uint64_t length, bool last) {
        while (length > 0) {
            const size_t kept = std::min<uint64_t>(length, BYTES_PER_CLOCK);
            length -= kept;
            while (chance(input_pause)) tick();
            uint8_t beat[BYTES_PER_CLOCK];
            read_bytes(beat, kept);
            for (size_t lane = kept; lane < sizeof beat; lane++) beat[lane] = random();
            std::memcpy(static_cast<void*>(&core.s_axis_tdata), beat, sizeof beat);
            core.s_axis_tkeep = (uint64_t{1} << kept) - 1;
            core.s_axis_tlast = last && length == 0;
            core.s_axis_tvalid = 1;
            stalls += tick_until(took_beat) - 1;
            core.s_axis_tvalid = 0;
            // What is on the bus between beats must not matter.
            std::memset(static_cast<void*>(&core.s_axis_tdata), random(), sizeof beat);
            core.s_axis_tlast = random() & 1;
        }
    }

    void write() {
        core.write_tier = read_number();
        core.write_hash = read_number();
        core.write_address = read_number();
        core.write_value = read_number();
        core.write_valid = 1;
        tick_until(took_write);
        core.write_valid = 0;
    }

    void drain(FILE* answers) {
        tick_until(was_idle);
        // These clocks only check `idle` and let the counters settle, so they are not counted.
        const uint64_t busy_clocks = clocks;
        for (int clock = 0; clock < 16; clock++) {
            tick();
            if (core.m_candidate_valid) fail("a candidate came after the core was idle");
        }
        clocks = busy_clocks;
        const uint64_t head[] = {clocks, stalls, core.probes, core.ram_reads, candidates.size() / 2};
        std::fwrite(head, sizeof head, 1, answers);
        std::fwrite(candidates.data(), sizeof(uint64_t), candidates.size(), answers);
        std::fflush(answers);
        candidates.clear();
    }

private:
    uint32_t random() {
        state = state * 6364136223846793005u + 1442695040888963407u;
        return state >> 33;
    }

    bool chance(unsigned percent) { return random() % 100 < percent; }

    void settle() {
        core.clk = 0;
        core.eval();
    }

    void rise() {
        core.clk = 1;
        core.eval();
    }

    void tick() {
        core.m_candidate_ready = !chance(output_pause);
        settle();
        took_beat = core.s_axis_tvalid && core.s_axis_tready;
        took_write = core.write_valid && core.write_ready;
        was_idle = core.idle;
        if (core.m_candidate_valid && core.m_candidate_ready) {
            candidates.push_back(core.m_candidate_position);
            candidates.push_back(core.m_candidate_tier);
        }
        rise();
        clocks++;
    }

    uint64_t tick_until(const bool& event) {
        for (uint64_t spent = 1; spent <= PATIENCE; spent++) {
            tick();
            if (event) return spent;
        }
        fail("the core has hung");
    }

    Vbloomgrep_core core;
    uint64_t state;
    unsigned input_pause, output_pause;
    bool took_beat = false, took_write = false, was_idle = false;
    uint64_t clocks = 0, stalls = 0;
    std::vector<uint64_t> candidates;
};

}  // namespace bench

// Verilator only warns of a missing memory image, and matches would then be lost.
void vl_warn(const char* file, int, const char*, const char* message) {
    std::fprintf(stderr, "%s: ", file ? file : "");
    bench::fail(message);
}

int main(int argc, char** argv) {
    using namespace bench;
    if (argc != 4) fail("usage: bench SEED INPUT_PAUSE_PERCENT OUTPUT_PAUSE_PERCENT");
    // Verilator prints its own complaints on standard output, where they would pass for answers.
    FILE* answers = fdopen(dup(STDOUT_FILENO), "wb");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    // Registers begin with random values, so that a missing reset shows.
    Verilated::randReset(2);
    Verilated::randSeed(1);
    Bench bench(std::strtoull(argv[1], nullptr, 10), std::atoi(argv[2]), std::atoi(argv[3]));
    for (;;) {
        switch (read_number()) {
        case SEND: {
            const uint64_t length = read_number();
            bench.send(length, read_number());
            break;
        }
        case WRITE: bench.write(); break;
        case DRAIN: bench.drain(answers); break;
        default: fail("unknown command");
        }
    }
}
