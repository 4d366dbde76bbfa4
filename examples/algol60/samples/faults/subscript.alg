begin
  integer i; integer array a[1:3];
  integer procedure sum(k, term); integer k, term;
  begin integer total;
    total := 0;
    for k := 1 step 1 until 4 do total := total + term;
    sum := total
  end;
  outstring(1, "before\n");
  outinteger(1, sum(i,
    a[i]))
end
