// The texts inside an UPPAAL model, and its queries, as far as Reknit reads or names them.
//
// An expression is a flat list of operands and operators, and gets its precedence as it is read.
grammar Uppaal;

declarations : declaration* EOF ;
loneParameters : parameters EOF ;
loneExpression : expression? EOF ;
expressions : (expression (',' expression)*)? ';'? EOF ;
selection : (binder (',' binder)*)? EOF ;
synchronisation : (primary suffix* direction=('!' | '?'))? EOF ;
rate : (expression (':' expression)?)? EOF ;
query
  : ( QUANTIFIER expression
    | estimate=NAME '[' '<=' expression (';' expression)? ']'
      '(' (path='<>' | path='[' ']' | path=NAME ':') expression ')' (relation=('<=' | '>=') expression)?
    | expression '-->' expression
    | extreme=NAME ('{' condition=expression '}')? ':' expression (more=',' expression)*
    ) EOF
  ;

declaration
  : 'typedef' type declarator (',' declarator)* ';' # typeDeclaration
  | type NAME '(' parameters ')' block # functionDeclaration
  | 'chan' 'priority' ~';'* ';' # priorityDeclaration
  | type declarator (',' declarator)* ';' # variableDeclaration
  | NAME ('(' parameters ')')? ('=' | ':=') NAME arguments ';' # instantiation
  | 'system' NAME (separators+=(',' | '<') NAME)* ';' # systemDeclaration
  | ('progress' | 'gantt') '{' ~'}'* '}' # advice
  ;
type
  : traits+=('const' | 'urgent' | 'broadcast' | 'meta' | 'hybrid')*
    ( base='int' ('[' expression ',' expression ']')?
    | base='scalar' '[' expression ']'
    | base='struct' '{' field+ '}'
    | base=('bool' | 'clock' | 'chan' | 'double' | 'string' | 'void' | NAME)
    )
  ;
field : type declarator (',' declarator)* ';' ;
declarator : NAME size* (('=' | ':=') initializer)? ;
size : '[' (expression | type) ']' ;
initializer : expression | '{' initializer (',' initializer)* '}' ;
parameters : (parameter (',' parameter)*)? ;
parameter : type byReference='&'? declarator ;
binder : NAME ':' type ;

block : '{' statement* '}' ;
statement
  : block
  | keyword='if' '(' expression ')' statement ('else' statement)?
  | keyword='while' '(' expression ')' statement
  | keyword='do' statement 'while' '(' expression ')' ';'
  | keyword='for' '(' (binder | first=effects ';' expression? ';' next=effects) ')' statement
  | keyword='return' expression? ';'
  | keyword='typedef'? type declarator (',' declarator)* ';'
  | first=effects ';'
  ;
effects : (expression (',' expression)*)? ;

expression : operand (infix operand)* ;
infix
  : op=('**' | '*' | '/' | '%' | '+' | '-' | '<<' | '>>' | '<?' | '>?' | '<' | '<=' | '>' | '>='
        | '==' | '!=' | '&' | '^' | '|' | '&&' | 'and' | '||' | 'or' | 'xor' | 'imply'
        | '=' | ':=' | '+=' | '-=' | '*=' | '/=' | '%=' | '&=' | '|=' | '^=' | '<<=' | '>>=')
  | op='?' expression ':'
  ;
operand : prefix* primary suffix* ;
prefix
  : op=('!' | 'not' | '-' | '+' | '++' | '--')
  | op=('forall' | 'exists' | 'sum') '(' binder ')'
  ;
primary : literal=(NUMBER | NAME | 'true' | 'false' | 'deadlock') | '(' expression ')' ;
suffix : op='[' expression ']' | op='.' NAME | op=('++' | '--' | '\'') | arguments ;
arguments : '(' (expression (',' expression)*)? ')' ;

QUANTIFIER : [AE] ' '* ('[' ' '* ']' | '<>') ;
NUMBER : [0-9]+ ('.' [0-9]+)? ([eE] [+-]? [0-9]+)? ;
NAME : [a-zA-Z_] [a-zA-Z0-9_$#]* ;
LINE_COMMENT : '//' ~[\n]* -> skip ;
BLOCK_COMMENT : '/*' .*? '*/' -> skip ;
SPACE : ([ \t\r\n\f] | '\\\n')+ -> skip ;
STRAY : . ;
