load Spacing.vm,
compare-to Spacing.cmp,
output-list RAM[0]%D2.6.2 RAM[256]%D2.6.2 RAM[257]%D2.6.2;

set RAM[0] 256;

repeat 6 {
    vmstep;
}
output;
