begin comment A product of real matrices;
  integer i, j, k; real sum, trace;
  array a, b, c[1:200, 1:200];
  for i := 1 step 1 until 200 do
    for j := 1 step 1 until 200 do begin a[i, j] := (i + j) / 8; b[i, j] := (i - 2 * j) / 4 end;
  trace := 0;
  for i := 1 step 1 until 200 do
  begin
    for j := 1 step 1 until 200 do
    begin
      sum := 0;
      for k := 1 step 1 until 200 do sum := sum + a[i, k] * b[k, j];
      c[i, j] := sum
    end;
    trace := trace + c[i, i]
  end;
  outreal(1, trace)
end
