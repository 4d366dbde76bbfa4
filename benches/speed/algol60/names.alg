begin comment Jensen's device;
  integer i, j;
  integer procedure sum(k, n, term); value n; integer k, n, term;
  begin integer total;
    total := 0;
    for k := 1 step 1 until n do total := total + term;
    sum := total
  end;
  outinteger(1, sum(i, 3000, sum(j, 3000, i % j)))
end
