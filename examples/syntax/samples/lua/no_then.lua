for i = 1, 10 do
  if i % 2 == 0 print(i) end
end
