begin comment Recursion, with parameters called by value;
  integer procedure fibonacci(n); value n; integer n;
    fibonacci := if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2);
  outinteger(1, fibonacci(34))
end
