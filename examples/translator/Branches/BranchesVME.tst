load Branches.vm,
compare-to Branches.cmp,
output-list RAM[0]%D2.6.2 RAM[256]%D2.6.2 RAM[300]%D2.6.2 RAM[301]%D2.6.2;

set RAM[0] 256,
set RAM[1] 300;

repeat 1000 {
    vmstep;
}
output;
