// One H3 hash function and its filter bits, for all the lanes of a tier.
// `found` answers `grams` three clocks later: hash, read, register.
module bloomgrep_hash #(
    parameter TIER         = 0,
    parameter HASH         = 0,
    parameter LANES        = 2,
    parameter GRAM_BITS    = 32,
    parameter ADDRESS_BITS = 14,
    parameter ROW_BITS     = 32,
    // Address bit b is the parity of the gram bits that row b selects.
    parameter [ADDRESS_BITS*ROW_BITS-1:0] ROWS = 0
) (
    input  wire                       clk,
    input  wire                       rst,
    input  wire [LANES*GRAM_BITS-1:0] grams,
    input  wire [LANES-1:0]           read,  // one clock after `grams`
    input  wire                       write,
    input  wire [ADDRESS_BITS-1:0]    write_address,
    input  wire                       write_value,
    output reg  [LANES-1:0]           found
);
    localparam [31:0] TIER_DIGITS = "00" + TIER / 10 * 256 + TIER % 10;
    localparam [31:0] HASH_DIGITS = "00" + HASH / 10 * 256 + HASH % 10;
    localparam IMAGE = {"tier", TIER_DIGITS[15:0], "_hash", HASH_DIGITS[15:0], ".hex"};

    wire writing, value;
    bloomgrep_delay #(.WIDTH(2)) write_delay (
        .clk(clk), .rst(rst), .in({write, write_value}), .out({writing, value})
    );

    wire [LANES-1:0] stored;
    always @(posedge clk) found <= stored;

    genvar lane, b;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : lanes
            wire [GRAM_BITS-1:0]    gram = grams[lane*GRAM_BITS+:GRAM_BITS];
            wire [ADDRESS_BITS-1:0] hash;
            reg  [ADDRESS_BITS-1:0] address;
            for (b = 0; b < ADDRESS_BITS; b = b + 1) begin : parities
                assign hash[b] = ^(gram & ROWS[b*ROW_BITS+:GRAM_BITS]);
            end
            always @(posedge clk) address <= lane % 2 == 0 && write ? write_address : hash;
        end

        for (lane = 0; lane < LANES; lane = lane + 2) begin : copies
            localparam PAIRED = lane + 1 < LANES;
            localparam OTHER = PAIRED ? lane + 1 : lane;
            wire bit_b;
            bloomgrep_ram #(.ADDRESS_BITS(ADDRESS_BITS), .IMAGE(IMAGE)) ram (
                .clk(clk), .write(writing), .value(value),
                .read_a(read[lane]), .address_a(lanes[lane].address), .bit_a(stored[lane]),
                .read_b(PAIRED && read[OTHER]), .address_b(lanes[OTHER].address), .bit_b(bit_b)
            );
            if (PAIRED) begin : paired
                assign stored[OTHER] = bit_b;
            end else begin : alone
                wire unused = bit_b;
            end
        end
    endgenerate
endmodule
