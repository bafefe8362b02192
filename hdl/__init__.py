"""From an integer network to Amaranth components and Verilog."""
