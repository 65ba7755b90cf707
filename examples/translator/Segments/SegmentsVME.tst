load Segments.vm,
compare-to Segments.cmp,
output-list RAM[0]%D2.6.2 RAM[1]%D2.6.2 RAM[2]%D2.6.2 RAM[3]%D2.6.2 RAM[4]%D2.6.2
            RAM[256]%D2.6.2 RAM[257]%D2.6.2 RAM[258]%D2.6.2 RAM[259]%D2.6.2 RAM[260]%D2.6.2
            RAM[261]%D2.6.2 RAM[262]%D2.6.2 RAM[263]%D2.6.2 RAM[264]%D2.6.2 RAM[265]%D2.6.2
            RAM[321]%D2.6.2 RAM[410]%D2.6.2 RAM[3101]%D2.6.2;

set RAM[0] 256,
set RAM[1] 300,
set RAM[2] 400;

repeat 63 {
    vmstep;
}
output;
