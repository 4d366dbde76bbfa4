% Reads n, and writes the squares of n, n - 1, ... 1.
 0 : INIT
 1 : IEA 1
 2 : LIRE
 3 : SRO 0
 4 : LDO 0
 5 : FJP 15
 6 : LDO 0
 7 : PARA 1
 8 : CALL 16
 9 : ECRIRE
10 : LDO 0
11 : LDC 1
12 : SUB
13 : SRO 0
14 : UJP 4
15 : RETP
% The square of its argument.
16 : IEA 0
17 : LOC 0
18 : MOV 1
19 : LOC 0
20 : MOV 1
21 : MUL
22 : RETF
END
4
