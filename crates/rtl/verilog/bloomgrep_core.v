// Scans an AXI4-Stream with parallel Bloom filters, and reports where a signature may lie.
// A candidate's position is BYTES_PER_CLOCK * (beats before) + the lane of its gram's last byte.
module bloomgrep_core (
    clk, rst,
    s_axis_tdata, s_axis_tkeep, s_axis_tlast, s_axis_tvalid, s_axis_tready,
    m_candidate_position, m_candidate_tier, m_candidate_valid, m_candidate_ready,
    write_valid, write_ready, write_tier, write_hash, write_address, write_value,
    idle, probes, ram_reads
);
    `include "parameters.vh"
    localparam G = BYTES_PER_CLOCK;

    input  wire           clk;
    input  wire           rst;  // synchronous; the filter bits are kept

    input  wire [8*G-1:0] s_axis_tdata;
    input  wire [G-1:0]   s_axis_tkeep;  // ones from byte 0 up; partial only with tlast
    input  wire           s_axis_tlast;
    input  wire           s_axis_tvalid;
    output wire           s_axis_tready;

    output wire [31:0]    m_candidate_position;
    output wire [3:0]     m_candidate_tier;
    output wire           m_candidate_valid;
    input  wire           m_candidate_ready;

    input  wire           write_valid;
    output wire           write_ready;
    input  wire [3:0]     write_tier;
    input  wire [4:0]     write_hash;
    input  wire [23:0]    write_address;
    input  wire           write_value;

    output wire           idle;
    output reg  [47:0]    probes;
    output reg  [47:0]    ram_reads;

    localparam HISTORY = LONGEST_GRAM > 1 ? LONGEST_GRAM - 1 : 1;
    // The input register, the window, and a tier's two stages.
    localparam LATENCY = 8;

    // A write takes the place of a beat, which leaves the RAM ports free for it.
    wire room;
    assign write_ready = !rst;
    assign s_axis_tready = room && !write_valid && !rst;
    wire accepted = s_axis_tvalid && s_axis_tready;

    reg [8*G-1:0]     data;
    reg [G-1:0]       keep;
    reg               last;
    reg [LATENCY-1:0] beats, writes;  // bit n: accepted n + 1 clocks ago
    always @(posedge clk) begin
        {data, keep, last} <= {s_axis_tdata, s_axis_tkeep, s_axis_tlast};
        beats <= rst ? 0 : {beats[LATENCY-2:0], accepted};
        writes <= rst ? 0 : {writes[LATENCY-2:0], write_valid};
    end

    // The newest beat above the bytes before it. `present` marks those of the current packet.
    reg [8*(G+HISTORY)-1:0] window;
    reg [G+HISTORY-1:0]     present;
    reg                     ended;
    always @(posedge clk) begin
        if (beats[0]) begin
            window <= {data, window[8*G+:8*HISTORY]};
            present <= {keep, present[G+:HISTORY] & {HISTORY{!ended}}};
            ended <= last;
        end
        if (rst) ended <= 1;
    end

    wire [3:0]  set_tier;
    wire [4:0]  set_hash;
    wire [23:0] set_address;
    wire        set_value;
    bloomgrep_delay #(.WIDTH(34), .CLOCKS(2)) write_delay (
        .clk(clk), .rst(1'b0),
        .in({write_tier, write_hash, write_address, write_value}),
        .out({set_tier, set_hash, set_address, set_value})
    );

    // Which of these bits are read depends on the tiers.
    wire unused = &{window, present, set_address};

    wire [G*TIERS-1:0]  hits;
    wire [6*TIERS-1:0]  tier_probes;
    wire [12*TIERS-1:0] tier_reads;
    genvar t, lane;
    generate
        for (t = 0; t < TIERS; t = t + 1) begin : tiers
            localparam [31:0] TIER = t;
            localparam GRAM = TIER_GRAM[32*t+:32];
            localparam STRIDE = TIER_STRIDE[32*t+:32];
            localparam ADDRESS_BITS = TIER_ADDRESS_BITS[32*t+:32];
            localparam LANES = G / STRIDE;

            wire [LANES*8*GRAM-1:0] grams;
            wire [LANES-1:0]        enable, hit;
            for (lane = 0; lane < G; lane = lane + 1) begin : lanes
                if ((lane + 1) % STRIDE == 0) begin : probed
                    localparam LAST = HISTORY + lane;
                    localparam FIRST = LAST + 1 - GRAM;
                    assign grams[lane/STRIDE*8*GRAM+:8*GRAM] = window[8*FIRST+:8*GRAM];
                    assign enable[lane/STRIDE] = beats[1] && present[FIRST] && present[LAST];
                    assign hits[lane*TIERS+t] = hit[lane/STRIDE];
                end else begin : skipped
                    assign hits[lane*TIERS+t] = 0;
                end
            end

            bloomgrep_tier #(
                .TIER(t), .HASHES(TIER_HASHES[32*t+:32]),
                .FIRST_STAGE(TIER_FIRST_STAGE[32*t+:32]), .LANES(LANES), .GRAM_BITS(8 * GRAM),
                .ADDRESS_BITS(ADDRESS_BITS), .ROW_BITS(8 * LONGEST_GRAM),
                .MATRIX_BITS(H3_ROWS * 8 * LONGEST_GRAM), .MATRICES(H3_MATRICES)
            ) filter (
                .clk(clk), .rst(rst), .grams(grams), .enable(enable),
                .write(writes[1] && set_tier == TIER[3:0]), .write_hash(set_hash),
                .write_address(set_address[ADDRESS_BITS-1:0]), .write_value(set_value),
                .hit(hit), .probes(tier_probes[6*t+:6]), .reads(tier_reads[12*t+:12])
            );
        end
    endgenerate

    // Four more beats than the pipeline holds cover the queue's own registers.
    wire queue_empty;
    bloomgrep_queue #(.LANES(G), .TIERS(TIERS), .IN_FLIGHT(LATENCY + 4)) queue (
        .clk(clk), .rst(rst), .beat(beats[LATENCY-1]), .hits(hits),
        .room(room), .empty(queue_empty),
        .position(m_candidate_position), .tier(m_candidate_tier),
        .valid(m_candidate_valid), .ready(m_candidate_ready)
    );

    integer i;
    reg [15:0] probe_sum, read_sum, new_probes, new_reads;
    always @* begin
        probe_sum = 0;
        read_sum = 0;
        for (i = 0; i < TIERS; i = i + 1) begin
            probe_sum = probe_sum + {10'd0, tier_probes[6*i+:6]};
            read_sum = read_sum + {4'd0, tier_reads[12*i+:12]};
        end
    end
    always @(posedge clk) begin
        new_probes <= rst ? 0 : probe_sum;
        new_reads <= rst ? 0 : read_sum;
        probes <= rst ? 0 : probes + {32'd0, new_probes};
        ram_reads <= rst ? 0 : ram_reads + {32'd0, new_reads};
    end

    // The counters settle one clock after a beat has left the tiers.
    reg counting;
    always @(posedge clk) counting <= !rst && beats[LATENCY-1];
    assign idle = beats == 0 && writes == 0 && !counting && queue_empty;
endmodule
