// The Bloom filter of one class of signature lengths. `hit` answers `grams` six clocks later.
// A write travels down the pipeline in place of a beat, so the two keep their order.
module bloomgrep_tier #(
    parameter TIER         = 0,
    parameter HASHES       = 2,
    parameter FIRST_STAGE  = 1,
    parameter LANES        = 2,
    parameter GRAM_BITS    = 32,
    parameter ADDRESS_BITS = 14,
    parameter ROW_BITS     = 32,
    parameter MATRIX_BITS  = 14 * 32,
    parameter MATRICES     = 896'd0
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire [LANES*GRAM_BITS-1:0] grams,
    input  wire [LANES-1:0]           enable,
    input  wire                       write,
    input  wire [4:0]                 write_hash,
    input  wire [ADDRESS_BITS-1:0]    write_address,
    input  wire                       write_value,
    output wire [LANES-1:0]           hit,
    output wire [5:0]                 probes,  // to be added to the counters
    output reg  [11:0]                reads
);
    localparam STAGE_CLOCKS = 3;
    localparam [31:0] EARLY = FIRST_STAGE;
    localparam [31:0] LATE = HASHES - FIRST_STAGE;

    wire [LANES-1:0] passed;
    wire [5:0]       late_probes;

    bloomgrep_stage #(
        .TIER(TIER), .FIRST(0), .COUNT(EARLY), .LANES(LANES), .GRAM_BITS(GRAM_BITS),
        .ADDRESS_BITS(ADDRESS_BITS), .ROW_BITS(ROW_BITS), .MATRIX_BITS(MATRIX_BITS),
        .MATRICES(MATRICES)
    ) first (
        .clk(clk), .rst(rst), .grams(grams), .enable(enable),
        .write(write), .write_hash(write_hash),
        .write_address(write_address), .write_value(write_value),
        .hit(passed), .lanes_read(probes)
    );

    generate
        if (LATE > 0) begin : two_stages
            wire [LANES*GRAM_BITS-1:0] late_grams;
            wire                       late_write, late_value;
            wire [4:0]                 late_hash;
            wire [ADDRESS_BITS-1:0]    late_address;
            bloomgrep_delay #(.CLOCKS(STAGE_CLOCKS)) write_delay (
                .clk(clk), .rst(rst), .in(write), .out(late_write)
            );
            bloomgrep_delay #(
                .WIDTH(LANES * GRAM_BITS + ADDRESS_BITS + 6), .CLOCKS(STAGE_CLOCKS)
            ) data_delay (
                .clk(clk), .rst(1'b0),
                .in({grams, write_hash, write_address, write_value}),
                .out({late_grams, late_hash, late_address, late_value})
            );
            bloomgrep_stage #(
                .TIER(TIER), .FIRST(EARLY), .COUNT(LATE), .LANES(LANES), .GRAM_BITS(GRAM_BITS),
                .ADDRESS_BITS(ADDRESS_BITS), .ROW_BITS(ROW_BITS), .MATRIX_BITS(MATRIX_BITS),
                .MATRICES(MATRICES)
            ) second (
                .clk(clk), .rst(rst), .grams(late_grams), .enable(passed),
                .write(late_write), .write_hash(late_hash),
                .write_address(late_address), .write_value(late_value),
                .hit(hit), .lanes_read(late_probes)
            );
        end else begin : one_stage
            bloomgrep_delay #(.WIDTH(LANES), .CLOCKS(STAGE_CLOCKS)) hit_delay (
                .clk(clk), .rst(rst), .in(passed), .out(hit)
            );
            assign late_probes = 0;
        end
    endgenerate

    always @(posedge clk) reads <= rst ? 0 : probes * EARLY[11:0] + late_probes * LATE[11:0];
endmodule
