// PRISM's models and properties, as far as Reknit reads or names them.
//
// An expression is a flat list of operands and operators, and gets its precedence as it is read.
grammar Prism;

model : declaration* EOF ;
properties : propertyItem* EOF ;
loneExpression : expression ';'? EOF ;

declaration
  : type=('dtmc' | 'probabilistic' | 'mdp' | 'nondeterministic' | 'pta')
  | constant | formula | label | 'global' variable | module | rewards
  ;
propertyItem : constant | formula | label | (STRING ':')? expression ';'* ;

constant
  : ('const' type=('int' | 'double' | 'bool')? | type=('rate' | 'prob')) NAME ('=' expression)? ';'
  ;
formula : 'formula' NAME '=' expression ';' ;
label : 'label' STRING '=' expression ';' ;

module
  : 'module' NAME ('=' base=NAME '[' renaming (',' renaming)* ']' | members) 'endmodule'
  ;
renaming : NAME '=' NAME ;
members : member* ;
member : variable | 'invariant' expression 'endinvariant' | command ;
variable
  : NAME ':' ('[' low=expression '..' high=expression ']' | type=('bool' | 'int' | 'clock'))
    ('init' initial=expression)? ';'
  ;
command : '[' NAME? ']' expression '->' (update | branch ('+' branch)*) ';' ;
branch : expression ':' update ;
update : 'true' | assignment ('&' assignment)* ;
assignment : '(' NAME '\'' '=' expression ')' ;

rewards : 'rewards' STRING? earning* 'endrewards' ;
earning : (perStep='[' NAME? ']')? expression ':' expression ';' ;

expression : operand (infix operand)* ;
infix
  : op=('^' | '*' | '/' | '+' | '-' | '<' | '<=' | '>' | '>=' | '=' | '!=' | '&' | '|' | '<=>' | '=>')
  | op='?' expression ':'
  ;
operand : prefixes+=('!' | '-')* primary ;
primary
  : literal=(NUMBER | NAME | STRING | 'true' | 'false')
  | '(' path ')'
  | call | query | filter
  | quantifier=('E' | 'A') '[' path ']'
  ;
call
  : (function '(' | 'func' '(' function ',') expression (',' expression)* ')'
  ;
function : 'min' | 'max' | 'floor' | 'ceil' | 'round' | 'pow' | 'mod' | 'log' ;
query
  : ( op=('P' | 'Pmin' | 'Pmax' | 'R' | 'Rmin' | 'Rmax' | 'S') ('{' reward=expression '}')?
      direction=('min' | 'max')? ('=' '?' | relation=('<' | '<=' | '>' | '>=') limit=expression)
    | op=TIME_QUERY )
    '[' (path | whole=('C' | 'I' | 'S') bound?)
    ('{' states=expression '}' ('{' fold=('min' | 'max') '}')?)? ']'
  ;
filter
  : 'filter' '(' fold=(NAME | 'min' | 'max' | '+' | '&' | '|') ',' expression (',' expression)? ')'
  ;
path : stage (op=('U' | 'W' | 'R') bound? stage)? ;
stage : temporal* expression ;
temporal : op=('X' | 'F' | 'G') bound? ;
bound : op=('<=' | '<' | '>=' | '>' | '=') expression | op='[' expression ',' expression ']' ;

// `T` alone is an ordinary name.
TIME_QUERY : 'T' ('min' | 'max')? ' '* '=' ' '* '?' ;
NUMBER : ([0-9]+ ('.' [0-9]+)? | '.' [0-9]+) ([eE] [+-]? [0-9]+)? ;
NAME : [a-zA-Z_] [a-zA-Z0-9_]* ;
STRING : '"' ~["\n]* '"' ;
COMMENT : '//' ~[\n]* -> skip ;
SPACE : [ \t\n\f]+ -> skip ;
STRAY : . ;
