begin
  comment Every kind of parameter, through a procedure that is itself a parameter;
  integer i; real x; Boolean b;
  integer array whole[1:3]; array parts[1:3];
  switch exits := first, second;
  integer procedure counter; begin own integer calls; counter := calls := calls + 1 end;
  procedure show(title, n, cell, flag, copy, shared, f, ways, way);
    value n, copy, way;
    string title; integer n; real cell; Boolean flag; integer array copy; array shared;
    real procedure f; switch ways; label way;
  begin
    outstring(1, title); outinteger(1, n);
    cell := cell + 1.5; flag := !flag;
    outinteger(1, copy[2]); copy[2] := 0; shared[1] := shared[1] * 2;
    outreal(1, f(6.25) / 2); outstring(1, "\n");
    go to if n > 2 then way else ways[n]
  end;
  procedure apply(p); procedure p;
  begin
    p("once ", counter, i, b, whole, parts, sqrt, exits, last);
    outstring(1, "not reached")
  end;
  procedure apply again(p, n); procedure p; real n;
    p("again ", n, parts[3], b, parts, parts, entier, exits, last);
  i := 0; b := false;
  whole[2] := 7; parts[1] := 1; parts[2] := 2.5; parts[3] := 0;
  apply(show);
first: apply again(show, 1.6);
second: apply again(show, counter + 1);
last:
  outinteger(1, i); outinteger(1, whole[2]);
  for i := 1, 2, 3 do outreal(1, parts[i]);
  if b then outstring(1, "true\n") else outstring(1, "false\n")
end
