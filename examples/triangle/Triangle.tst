// tdbg test examples/triangle runs this, and tdbg examples/triangle/Triangle.tst debugs it.
load Triangle.asm,
compare-to Triangle.cmp,
output-list RAM[1]%D2.6.2 RAM[16672]%B1.16.1;

set RAM[0] 10;

repeat 300 {
    ticktock;
}
output;
