// tdbg test examples/power runs this, and tdbg examples/power/Power.tst debugs it.
load,
compare-to Power.cmp,
output-list RAM[8000]%D2.6.2 RAM[8001]%D2.6.2 RAM[8002]%D2.6.2;

set RAM[8000] 3,
set RAM[8001] 9;

repeat 200 {
    vmstep;
}
output;
