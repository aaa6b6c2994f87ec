// Dynamic fault trees. No word is reserved, so the reader tells the statements apart.
grammar Galileo;

faultTree : (statement? ';')* EOF ;
statement : (attribute | WORD | TEXT)+ ;
attribute : WORD '=' (WORD | TEXT) ;

COMMENT : ('//' ~[\n]* | '/*' .*? '*/') -> skip ;
WORD : (~[ \t\r\n\f;"=/] | '/' ~[ \t\r\n\f;"=/*] | '<=')+ ;
TEXT : '"' ~["\n]* '"' ;
SPACE : [ \t\r\n\f]+ -> skip ;
OTHER : . ;
