begin
  integer i, j;
  i := (1 + 2;
  j := 1;
  if i > j i := 0;
  j := 2;
  for i := 1 step 1 do j := j + i;
  j := j comment out of place; + 1
end
