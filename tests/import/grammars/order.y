/* Conflicts that the order of the rules settles, although their non-terminals come in pieces. */
%%
text: | text item ';' ;
item: first | second | third 'z';
first: 'a';
second: 'b';
first: 'b';
second: 'a' | 'c';
third: 'x' | 'x' { } 'z' | 'y' { } 'z' | 'y';
