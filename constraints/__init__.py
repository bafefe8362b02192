"""FPGA targets, constraint files, and the synthesis tools."""
