begin
  comment Reads numbers up to a 0, and writes them with some functions of them;
  real x;
  real procedure next; begin real x; inreal(0, x); next := x end;
  for x := next while x != 0 do
  begin
    outreal(1, x); outreal(1, sqrt(abs(x))); outreal(1, ln(abs(x))); outreal(1, arctan(x));
    if abs(x) < 500 then
    begin
      outreal(1, exp(x)); outreal(1, sin(x)); outreal(1, cos(x)); outreal(1, 2 ^ x);
      outinteger(1, entier(x)); outinteger(1, x)
    end;
    outstring(1, "\n")
  end
end
