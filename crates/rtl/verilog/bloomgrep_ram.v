// One hash's filter bits, in an inferred dual-port RAM. Port A also writes.
module bloomgrep_ram #(
    parameter ADDRESS_BITS = 14,
    parameter IMAGE        = "tier00_hash00.hex"
) (
    input  wire                    clk,
    input  wire                    write,
    input  wire                    value,
    input  wire                    read_a,
    input  wire [ADDRESS_BITS-1:0] address_a,
    output reg                     bit_a,
    input  wire                    read_b,
    input  wire [ADDRESS_BITS-1:0] address_b,
    output reg                     bit_b
);
    // A write has a clock to itself, so no logic is needed for a read that meets one.
    (* no_rw_check, ram_style = "block" *)
    reg bits[0:(1<<ADDRESS_BITS)-1];

    initial $readmemh(IMAGE, bits);

    always @(posedge clk)
        if (write) bits[address_a] <= value;
        else if (read_a) bit_a <= bits[address_a];

    always @(posedge clk) if (read_b) bit_b <= bits[address_b];
endmodule
