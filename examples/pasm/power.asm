; Reads a real x and an integer k, and writes x to the power k, by squaring.
; As in the course's compiler, a comment repeats each instruction with its Pascal names.
        jump.i      #lab0
power:
        enter.i     #24
        jg.i        *BP+12,#0,#lab1     ;jg.i n,0,lab1
        mov.r       #1,*BP+8            ;mov.r 1,power
        jump.i      #lab2
lab1:
        mul.r       *BP+16,*BP+16,BP-8  ;mul.r base,base,$t0
        div.i       *BP+12,#2,BP-12     ;div.i n,2,$t1
        push.i      #BP-8               ;push.i &$t0
        push.i      #BP-12              ;push.i &$t1
        push.i      #BP-20              ;push.i &$t2
        call.i      #power
        incsp.i     #12
        mov.r       BP-20,*BP+8         ;mov.r $t2,power
        mod.i       *BP+12,#2,BP-24     ;mod.i n,2,$t3
        je.i        BP-24,#0,#lab2      ;je.i $t3,0,lab2
        mul.r       BP-20,*BP+16,*BP+8  ;mul.r $t2,base,power
lab2:
        leave
        return
lab0:
        read.r      0                   ;read.r x
        read.i      8                   ;read.i k
        push.i      #0                  ;push.i &x
        push.i      #8                  ;push.i &k
        push.i      #12                 ;push.i &$t4
        call.i      #power
        incsp.i     #12
        write.r     12                  ;write.r $t4
        exit
