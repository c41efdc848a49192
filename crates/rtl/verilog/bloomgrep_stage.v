// One stage of a tier's look-up: COUNT hashes from FIRST on, read only in the enabled lanes.
// Three clocks later, `hit` has the enabled lanes in which all of them found a one.
module bloomgrep_stage #(
    parameter TIER         = 0,
    parameter FIRST        = 0,
    parameter COUNT        = 1,
    parameter LANES        = 2,
    parameter GRAM_BITS    = 32,
    parameter ADDRESS_BITS = 14,
    parameter ROW_BITS     = 32,
    parameter MATRIX_BITS  = 14 * 32,
    parameter MATRICES     = 448'd0
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire [LANES*GRAM_BITS-1:0] grams,
    input  wire [LANES-1:0]           enable,
    input  wire                       write,
    input  wire [4:0]                 write_hash,
    input  wire [ADDRESS_BITS-1:0]    write_address,
    input  wire                       write_value,
    output reg  [LANES-1:0]           hit,
    output reg  [5:0]                 lanes_read  // two clocks after `enable`
);
    wire [LANES-1:0] read, asked;
    bloomgrep_delay #(.WIDTH(LANES)) read_delay (.clk(clk), .rst(rst), .in(enable), .out(read));
    bloomgrep_delay #(.WIDTH(LANES), .CLOCKS(2)) asked_delay (
        .clk(clk), .rst(rst), .in(read), .out(asked)
    );

    wire [COUNT*LANES-1:0] found;
    genvar h;
    generate
        for (h = 0; h < COUNT; h = h + 1) begin : hashes
            localparam [31:0] HASH = FIRST + h;
            bloomgrep_hash #(
                .TIER(TIER), .HASH(HASH), .LANES(LANES), .GRAM_BITS(GRAM_BITS),
                .ADDRESS_BITS(ADDRESS_BITS), .ROW_BITS(ROW_BITS),
                .ROWS(MATRICES[HASH*MATRIX_BITS+:ADDRESS_BITS*ROW_BITS])
            ) filter (
                .clk(clk), .rst(rst), .grams(grams), .read(read),
                .write(write && write_hash == HASH[4:0]),
                .write_address(write_address), .write_value(write_value),
                .found(found[h*LANES+:LANES])
            );
        end
    endgenerate

    integer i;
    reg [5:0] reading;
    always @* begin
        hit = asked;
        for (i = 0; i < COUNT; i = i + 1) hit = hit & found[i*LANES+:LANES];
        reading = 0;
        for (i = 0; i < LANES; i = i + 1) reading = reading + {5'd0, read[i]};
    end
    always @(posedge clk) lanes_read <= rst ? 0 : reading;
endmodule
