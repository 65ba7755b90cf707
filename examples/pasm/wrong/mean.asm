; The mean of the integers read, up to a 0. Its compiler made one mistake.
lab1:
        read.i      0                   ;read.i x
        je.i        0,#0,#lab2          ;je.i x,0,lab2
        add.i       4,0,4               ;add.i sum,x,sum
        add.i       8,#1,8              ;add.i count,1,count
        jump.i      #lab1
lab2:
        inttoreal.i 4,16                ;inttoreal.i sum,$t0
        div.r       16,8,24             ;div.r $t0,count,mean
        write.r     24                  ;write.r mean
        exit
