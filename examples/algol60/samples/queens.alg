Eight queens:
begin
  comment Leaves the whole search by one jump at the first solution;
  integer size;
  procedure solve(n) and go on at: (found); value n; integer n; label found;
  begin
    integer array column[1:n];
    Boolean procedure safe(r, c); value r, c; integer r, c;
    begin integer above;
      safe := false;
      for above := 1 step 1 until r - 1 do
        if column[above] = c | iabs(column[above] - c) = r - above then go to attacked;
      safe := true;
    attacked:
    end safe;
    procedure place(r); value r; integer r;
    begin integer c;
      if r > n then
      begin
        for r := 1 step 1 until n do
        begin
          for c := 1 step 1 until n do outchar(1, ".Q", if column[r] = c then 2 else 1);
          outstring(1, "\n")
        end;
        go to found
      end;
      for c := 1 step 1 until n do
        if safe(r, c) then begin column[r] := c; place(r + 1) end
    end place;
    place(1)
  end solve;
  for size := 3, 4, 8 do
  begin
    outinteger(1, size); outstring(1, "queens\n");
    solve(size, next size);
    outstring(1, "no solution\n");
  next size:
  end
end
