// A shift register: `out` is `in`, CLOCKS clocks later. Tie `rst` low for plain data.
module bloomgrep_delay #(
    parameter WIDTH  = 1,
    parameter CLOCKS = 1
) (
    input  wire             clk,
    input  wire             rst,
    input  wire [WIDTH-1:0] in,
    output wire [WIDTH-1:0] out
);
    reg  [WIDTH*CLOCKS-1:0]     held;
    wire [WIDTH*(CLOCKS+1)-1:0] chain = {held, in};

    initial held = 0;
    always @(posedge clk) held <= rst ? 0 : chain[WIDTH*CLOCKS-1:0];
    assign out = chain[WIDTH*CLOCKS+:WIDTH];
endmodule
