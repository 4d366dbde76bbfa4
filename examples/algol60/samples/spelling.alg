comment A comment may come first;
integer procedure twice(n); value n; integer n; twice := 2 * n;
begin comment Blanks do not count in names and numbers;
  integer sum of 2 parts, ending, go, If; boolean done;
  procedure say(words) and write: (n); string words; integer n;
  begin outstring(1, words); outinteger(1, n); outstring(1, "\n") end of say, if you please;
  sum of 2
    parts := 1 000 + 2 3;
  ending := go := If := twice(sumof2parts);
  say("escapes: \x41\101\t\"\\ " "joined "
      "parts ") with number: (ending);
  outreal(1, 1 . 5 # - 2); outreal(1, #3); outreal(1, .5); outreal(1, 007); outreal(1, 2 ** 3 ^ 2);
  done := true -> false == !true | false & true;
  if done then begin goto the exit end elsewhere ends nothing else go  to wrong;
wrong: outstring(1, "wrong");
the exit: outstring(1, "\n")
end of the program;
