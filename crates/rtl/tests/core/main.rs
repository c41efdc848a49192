//! The real Verilog under Verilator, against the model and a naive search.

mod files;
mod rig;
mod traffic;
