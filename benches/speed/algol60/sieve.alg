begin comment Integer arrays and loops: the primes below two million, ten times;
  integer round, i, j, count;
  for round := 1 step 1 until 10 do
  begin Boolean array crossed[2:2000000];
    for i := 2 step 1 until 2000000 do crossed[i] := false;
    count := 0;
    for i := 2 step 1 until 2000000 do
      if !crossed[i] then
      begin
        count := count + 1;
        for j := 2 * i step i until 2000000 do crossed[j] := true
      end
  end;
  outinteger(1, count)
end
