// The Reknit language. docs/language.md gives the meaning.
//
// An expression is a flat list of operands and operators here, and gets its precedence when the
// AST is built. That keeps long chains from nesting, and lets a temporal prefix reach as far to
// the right as it can.
grammar Rkn;

file : declaration* EOF ;
loneExpression : initializer EOF ;

declaration
  : importDecl | semanticsDecl | constDecl | enumDecl | defDecl | functionDecl | netDecl
  | forDecl | ifDecl | configurationDecl | propertyDecl | choiceDecl | rewardDecl
  | coordinatorDecl | allowDecl | requestDecl | rewriteDecl | holderDecl | recordDecl
  | absent='absent'? (placeDecl | varDecl | transitionDecl | signalDecl | portDecl | instanceDecl
                      | ruleDecl | resourceDecl | edgeDecl)
  | clockDecl | channelDecl | locationDecl
  | edit ';'
  ;
block : '{' declaration* '}' ;

importDecl : 'import' (STRING | name ('.' name)*) ';' ;
semanticsDecl : 'semantics' '{' setting* '}' ;
setting : name ':' (name | 'any') ';' ;
constDecl : 'const' declarator (',' declarator)* ';' ;
varDecl : 'var' declarator (',' declarator)* ';' ;
declarator : name dimensions* (':' type)? ('=' initializer)? ;
initializer : expression | '[' (initializer (',' initializer)*)? ']' ;
enumDecl : 'enum' name '{' name (',' name)* ','? '}' ';'? ;
defDecl : 'def' name '=' expression ';' ;
functionDecl : 'fn' name parameters (':' type)? body ;
parameters : '(' (declarator (',' declarator)*)? ')' ;
type : builtin=('int' | 'bool' | 'real' | 'place' | 'chan') | expression ('..' expression)? ;
dimensions : '[' dimension (',' dimension)* ']' ;
dimension : binder | expression ('..' expression)? ;
binder : name 'in' expression ('..' expression)? ;
forDecl : 'for' binder block ;
ifDecl : 'if' expression block ('else' (ifDecl | block))? ;

// Nets

netDecl : kind=('net' | 'automaton') name parameters? block ;
instanceDecl : unstable='unstable'? 'instance' name dimensions* '=' name arguments? ';' ;
portDecl : direction=('in' | 'out') kind=('event' | 'condition') port (',' port)* ';' ;
port : name dimensions* ;
placeDecl : 'place' placeItem (',' placeItem)* ';' ;
placeItem : name dimensions* (capacity ('=' initializer)? | '=' initializer capacity?)? ;
capacity : 'capacity' expression ;
transitionDecl
  : 'transition' name dimensions* ':' side '->' side trigger? guard? uses? handling? (action | ';')
  ;
side : 'none' | arc ('+' arc)* ;
arc : postfix ('*' postfix)* ('@' window)? ;
window : '[' expression ',' expression ']' ;
trigger : 'on' (quorum=('any' | 'all') arguments? | postfix) ;
guard : 'when' expression ;
action : 'do' (body ';'? | assignment (',' assignment)* ';') ;
signalDecl : signal ';' ;
signal : kind=('event' | 'condition' | 'inhibit') postfix '->' postfix (',' postfix)* ;

// Reconfiguration

configurationDecl
  : initial='initial'? 'configuration' name (('extends' name)? (block | ';') | '=' 'load' STRING ';')
  ;
ruleDecl
  : optional='optional'? 'rule' name dimensions* (':' sources)? ('->' target=postfix)? guard?
    uses? over? forbids? (body | ';')
  ;
sources : 'any' | postfix ('|' postfix)* ;
over : 'over' postfix (',' postfix)* ;
forbids : 'forbids' postfix (',' postfix)* ;
edit
  : verb=('add' | 'remove') ('arc' arc '->' arc | signal | postfix (',' postfix)*)
  | verb='retime' postfix '->' postfix '@' window
  ;

coordinatorDecl : 'coordinator' name block ;
allowDecl : 'allow' sources (',' sources)* guard? ';' ;
requestDecl : critical='critical'? 'request' name dimensions* ':' postfix (trigger guard?)? ';' ;

// Rewriting

rewriteDecl : 'rewrite' name dimensions* ('{' rewritePart* '}' | '=' 'load' STRING ';') ;
rewritePart
  : kind=('keep' | 'remove' | 'add' | 'unless') '{' patternItem* '}' | guard ';' | action
  ;
patternItem
  : 'place' patternPlace (',' patternPlace)* ';'
  | 'transition' name label? (':' side '->' side)? ';'
  | 'arc' arc '->' arc ';'
  ;
patternPlace : name label? ('=' expression)? ;
label : 'as' ('any' | postfix) ;
holderDecl : kind=('net' | 'rule') 'place' holder (',' holder)* ';' ;
holder : name dimensions* ('=' '[' (postfix (',' postfix)*)? ']')? ;
handling : verb='fires' ('any' | postfix ('|' postfix)*) | verb='transforms' ;

// Planning

recordDecl : ('tool' | 'machine' | 'operation') name dimensions* ('{' field* '}' | ';') ;
field : name ':' initializer ';' ;

// Chance and resources

choiceDecl : 'choice' name '{' member* '}' ;
member : expression ':' declaration ;
resourceDecl
  : 'resource' name dimensions* '=' initializer ('refill' ('every' expression | onRule='on' 'rule'))? ';'
  ;
uses : 'uses' use (',' use)* ;
use : postfix ':' expression ;
rewardDecl : 'reward' name '{' earning* '}' ;
earning : expression 'per' (unit='time' | unit='step' ('{' step=expression '}')?) guard? ';' ;

// Automata
clockDecl : 'clock' port (',' port)* ';' ;
channelDecl : traits+=('urgent' | 'broadcast')* 'chan' port (',' port)* ';' ;
locationDecl
  : traits+=('initial' | 'urgent' | 'committed')* 'location' locationItem (',' locationItem)* ';'
  ;
locationItem : name dimensions* ('while' invariant=expression)? ('rate' rate=expression)? ;
edgeDecl
  : 'edge' (name dimensions* ':')? source=postfix '->' (target=postfix | '{' outcome+ '}') guard?
    (direction=('send' | 'recv') channel=postfix)? (action | ';')
  ;
outcome : expression ':' postfix (action | ';') ;

// Statements

body : '{' statement* '}' ;
statement
  : 'let' declarator ';'
  | ifStatement
  | 'for' binder body
  | loop='while' expression body
  | result='return' expression? ';'
  | edit ';'
  | assignment ';'
  ;
ifStatement : 'if' expression body ('else' (ifStatement | body))? ;
assignment : postfix (op=('=' | '+=' | '-=' | '*=') expression)? ;

// Expressions and properties

propertyDecl : 'property' name dimensions* ':' expression expectation? ';' ;
expectation : 'expect' expression ('within' expression)? ;

expression : operand (infix operand)* ;
infix
  : op=('*' | '/' | 'div' | '%' | '+' | '-' | '<<' | '>>' | '<' | '<=' | '>' | '>=' | '==' | '!='
        | '&' | '^' | '|' | '&&' | '||' | '=>')
  | op='leadsto' window?
  | op='?' expression ':'
  ;
operand : prefix* postfix ;
prefix
  : op=('!' | '-' | '+' | '~')
  | op=('AX' | 'EX') ('{' expression '}')?
  | op=('AF' | 'AG' | 'EF' | 'EG') window?
  | op=('forall' | 'exists' | 'sum') '(' binder (',' binder)* ')'
  ;
postfix : primary suffix* ;
suffix
  : '.' name
  | arguments
  | '[' expression (until='U' window? expression | (',' expression)*) ']'
  ;
arguments : '(' (expression (',' expression)*)? ')' ;
primary : query | literal=(NUMBER | 'true' | 'false' | 'inf') | name | '(' expression ')' ;
query
  : (op=('P' | 'Pmin' | 'Pmax' | 'Pr' | 'T' | 'Tmin' | 'Tmax')
     | op=('R' | 'Rmin' | 'Rmax' | 'Er') ('{' name '}')?)
    ('=' '?' | relation=('<' | '<=' | '>' | '>=') limit) '[' path ']'
  ;
path
  : op='X' expression
  | op=('F' | 'G') ('<=' limit)? expression
  | op='C' '<=' limit
  | expression op=('U' | 'W') ('<=' limit)? expression
  ;
limit : NUMBER | name | '(' expression ')' ;

// A keyword is one only where it stands. The words that are missing here are the reserved ones.
name
  : NAME | QUOTED_NAME
  | 'absent' | 'add' | 'arc' | 'capacity' | 'condition' | 'configuration' | 'const' | 'def' | 'div'
  | 'do' | 'else' | 'enum' | 'event' | 'expect' | 'extends' | 'fn' | 'for' | 'if' | 'import' | 'in'
  | 'inhibit' | 'initial' | 'instance' | 'leadsto' | 'let' | 'net' | 'on' | 'optional' | 'out'
  | 'property' | 'remove' | 'retime' | 'return' | 'rule' | 'semantics' | 'transition' | 'var'
  | 'when' | 'while' | 'within'
  | 'choice' | 'every' | 'per' | 'refill' | 'resource' | 'reward' | 'step' | 'time' | 'uses'
  | 'automaton' | 'broadcast' | 'chan' | 'clock' | 'committed' | 'edge' | 'location' | 'rate'
  | 'recv' | 'send' | 'urgent'
  | 'allow' | 'coordinator' | 'critical' | 'forbids' | 'load' | 'over' | 'request' | 'unstable'
  | 'as' | 'fires' | 'keep' | 'machine' | 'operation' | 'rewrite' | 'tool' | 'transforms' | 'unless'
  | 'C' | 'Er' | 'F' | 'G' | 'P' | 'Pmax' | 'Pmin' | 'Pr' | 'R' | 'Rmax' | 'Rmin' | 'T' | 'Tmax'
  | 'Tmin' | 'U' | 'W' | 'X'
  ;

NUMBER : [0-9]+ ('.' [0-9]+)? ([eE] [+-]? [0-9]+)? ;
NAME : [\p{L}_] [\p{L}\p{M}\p{Nd}_]* ;
QUOTED_NAME : '`' ~[`\n]+ '`' ;
STRING : '"' ~["\n]* '"' ;
DOC_COMMENT : '///' ~[\n]* -> channel(HIDDEN) ;
LINE_COMMENT : '//' ~[\n]* -> channel(HIDDEN) ;
BLOCK_COMMENT : '/*' .*? '*/' -> channel(HIDDEN) ;
OPEN_COMMENT : '/*' (~'*' | '*'+ ~[*/])* '*'* EOF ;
SPACE : [ \t\n\f]+ -> skip ;
STRAY : . ;
