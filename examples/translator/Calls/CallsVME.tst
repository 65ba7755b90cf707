load,
compare-to Calls.cmp,
output-list RAM[0]%D2.6.2 RAM[1]%D2.6.2 RAM[2]%D2.6.2 RAM[3]%D2.6.2 RAM[4]%D2.6.2
            RAM[262]%D2.6.2 RAM[263]%D2.6.2 RAM[264]%D2.6.2 RAM[265]%D2.6.2 RAM[266]%D2.6.2
            RAM[267]%D2.6.2 RAM[268]%D2.6.2 RAM[269]%D2.6.2;

set sp 261,
set local 261,
set argument 256;

repeat 1000 {
    vmstep;
}
output;
