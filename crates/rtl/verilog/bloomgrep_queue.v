// Holds the beats that had hits, and hands their candidates out one at a time.
// `room` falls while IN_FLIGHT more beats still fit, so the filters never have to stall.
module bloomgrep_queue #(
    parameter LANES     = 16,
    parameter TIERS     = 1,
    parameter IN_FLIGHT = 12
) (
    input  wire                   clk,
    input  wire                   rst,
    input  wire                   beat,
    input  wire [LANES*TIERS-1:0] hits,  // bit lane * TIERS + tier
    output reg                    room,
    output wire                   empty,
    output reg  [31:0]            position,
    output reg  [3:0]             tier,
    output reg                    valid,
    input  wire                   ready
);
    localparam HITS = LANES * TIERS;
    localparam DEPTH_BITS = 5;
    localparam [31:0] NEARLY_FULL = (1 << DEPTH_BITS) - IN_FLIGHT;

    reg  [HITS+31:0]    entries[0:(1<<DEPTH_BITS)-1];
    reg  [DEPTH_BITS:0] head, tail;
    wire [DEPTH_BITS:0] used = tail - head;

    reg            push, arrived;
    reg [HITS-1:0] arriving;
    reg [31:0]     arriving_position;
    always @(posedge clk) begin
        arriving <= hits;
        arrived <= !rst && beat;
        push <= !rst && |hits;
        if (arrived) arriving_position <= arriving_position + LANES;
        if (push) begin
            entries[tail[DEPTH_BITS-1:0]] <= {arriving_position, arriving};
            tail <= tail + 1;
        end
        room <= !rst && used < NEARLY_FULL[DEPTH_BITS:0];
        if (rst) begin
            arriving_position <= 0;
            tail <= 0;
        end
    end

    // The beat being handed out, and the lowest of its hits.
    reg             busy;
    reg  [HITS-1:0] pending;
    reg  [31:0]     pending_position;
    wire [HITS-1:0] rest = pending & (pending - 1);

    // That hit, one-hot, on its way to the output register.
    reg            picked_valid;
    reg [HITS-1:0] picked;
    reg [31:0]     picked_position;
    reg [31:0]     picked_lane;
    reg [3:0]      picked_tier;
    integer l, t;
    always @* begin
        picked_lane = 0;
        picked_tier = 0;
        for (l = 0; l < LANES; l = l + 1)
            for (t = 0; t < TIERS; t = t + 1) begin
                picked_lane = picked_lane | (l & {32{picked[l*TIERS+t]}});
                picked_tier = picked_tier | (t[3:0] & {4{picked[l*TIERS+t]}});
            end
    end

    wire advance = !valid || ready;
    always @(posedge clk) begin
        if (!busy) begin
            {pending_position, pending} <= entries[head[DEPTH_BITS-1:0]];
            busy <= head != tail;
            if (head != tail) head <= head + 1;
        end else if (advance) begin
            pending <= rest;
            busy <= |rest;
        end
        if (advance) begin
            picked_valid <= busy;
            picked <= pending & ~rest;
            picked_position <= pending_position;
            valid <= picked_valid;
            position <= picked_position | picked_lane;
            tier <= picked_tier;
        end
        if (rst) begin
            head <= 0;
            busy <= 0;
            picked_valid <= 0;
            valid <= 0;
        end
    end

    assign empty = !push && head == tail && !busy && !picked_valid && !valid;
endmodule
