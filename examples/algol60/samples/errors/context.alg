begin
  integer i, twice; real x, twice; Boolean b;
  array a[1:i]; own array kept[1:2 + 3];
  switch s := 1, done;
  procedure p(n, r, f); value n, f, i; integer n; procedure f; ;
  integer procedure q(m); integer array m; q := m[1, 1];
  procedure outside; code;
  i := missing + 1; x := missing * twice; twice := true;
  b := i; i := x := 1;
  if i then x := x % 2 + b;
  a[1, 2] := p(1, 2, p); p(b, 1, p); p(1);
  q := q(a);
  go to i;
  for b := 1 step b until 3 do inner: print(i);
  go to inner;
  i := 2147483648; x := 1#400;
  if b then for i := 1 do i := 1 else i := 2;
  i := if b then 1 else b;
done:
end
