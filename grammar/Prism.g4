// PRISM's models and properties. Only brackets recurse, so that counting them bounds the depth.
grammar Prism;

model : (kind | constant | formula | label | 'global' variable | module | renaming | rewards | initial | composition)* EOF ;
properties : (constant | formula | label | property)* EOF ;

kind : 'ctmc' | 'stochastic' | 'dtmc' | 'probabilistic' | 'mdp' | 'nondeterministic' | 'pta' | 'pomdp' | 'popta' | 'smg' | 'ctmdp' | 'ma' | 'lts' ;
constant : ('const' ('int' | 'double' | 'bool')? | 'rate' | 'prob') NAME ('=' expression)? ';' ;
formula : 'formula' NAME '=' expression ';' ;
label : 'label' TEXT '=' expression ';' ;
variable : NAME ':' ('[' expression '..' expression ']' | 'bool' | 'int' | 'clock') start? ';' ;
start : 'init' expression ;
module : 'module' NAME (variable | command)* 'endmodule' ;
renaming : 'module' NAME '=' NAME '[' NAME '=' NAME (',' NAME '=' NAME)* ']' 'endmodule' ;
command : '[' NAME? ']' expression '->' update ('+' update)* ';' ;
update : (expression ':')? (assignment ('&' assignment)* | 'true') ;
assignment : '(' NAME '\'' '=' expression ')' ;
rewards : 'rewards' TEXT? reward* 'endrewards' ;
reward : ('[' NAME? ']')? expression ':' expression ';' ;
initial : 'init' expression 'endinit' ;
composition : 'system' ~'endsystem'* 'endsystem' ;

property : (TEXT ':')? expression ';'* ;
query : ('P' | 'Pmin' | 'Pmax') threshold '[' path ']'
      | 'S' threshold '[' expression ']'
      | ('R' | 'Rmin' | 'Rmax') ('{' (TEXT | NUMBER) '}')? ('min' | 'max')? threshold '[' accrual ']' ;
threshold : '=' '?' | ('<' | '<=' | '>' | '>=') sum ;
path : ('F' | 'G' | 'X') bound? expression | expression ('U' | 'W' | 'R') bound? expression ;
accrual : 'F' expression | 'C' bound? | 'I' bound | 'S' ;
bound : ('<' | '<=' | '>' | '>=' | '=') sum | '[' sum ',' sum ']' ;
filter : 'filter' '(' (NAME | 'min' | 'max' | '+' | '&' | '|') ',' expression (',' expression)? ')' ;

expression : implication ('?' implication ':' implication)* ;
implication : equivalence ('=>' equivalence)? ;
equivalence : disjunction ('<=>' disjunction)* ;
disjunction : conjunction ('|' conjunction)* ;
conjunction : negation ('&' negation)* ;
negation : '!'* equality ;
equality : relation (('=' | '!=') relation)* ;
relation : sum (('<' | '<=' | '>' | '>=') sum)? ;
sum : product (('+' | '-') product)* ;
product : power (('*' | '/') power)* ;
power : sign ('^' sign)? ;
sign : '-'* atom ;
atom : NUMBER | NAME | TEXT | 'true' | 'false' | '(' expression ')' | call | query | filter ;
call : (function '(' | 'func' '(' function ',') expression (',' expression)* ')' ;
function : 'min' | 'max' | 'floor' | 'ceil' | 'round' | 'pow' | 'mod' | 'log' ;

NUMBER : ([0-9]+ | [0-9]* '.' [0-9]+) ([eE] [+-]? [0-9]+)? ;
NAME : [A-Za-z_] [A-Za-z_0-9]* ;
TEXT : '"' ~["\n]* '"' ;
COMMENT : '//' ~[\n]* -> skip ;
SPACE : [ \t\r\n\f]+ -> skip ;
OTHER : . ;
