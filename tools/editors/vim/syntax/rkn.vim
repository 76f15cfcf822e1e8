" Syntax of Reknit models.
if exists("b:current_syntax")
  finish
endif

syntax keyword rknKeyword if else for while return forall exists sum in when do on uses send
syntax keyword rknKeyword recv add remove retime expect within per every refill extends import
syntax keyword rknKeyword over forbids load as keep unless fires transforms
syntax keyword rknStructure coordinator allow request rewrite tool machine operation
syntax keyword rknStructure const var let enum def fn net automaton instance place transition
syntax keyword rknStructure event condition inhibit configuration rule property choice resource
syntax keyword rknStructure reward clock chan location edge semantics arc
syntax keyword rknStorageClass absent initial optional urgent committed broadcast out capacity rate
syntax keyword rknStorageClass step time critical unstable
syntax keyword rknType int bool real
syntax keyword rknConstant true false inf none any all
syntax keyword rknOperator div leadsto
syntax keyword rknSpecial AX AF AG EX EF EG C Er F G P Pmax Pmin Pr R Rmax Rmin T Tmax Tmin U W X
syntax keyword rknFunction min max abs pow floor ceil old present enabled count bound min_time
syntax keyword rknFunction max_time deadlock stuck copies
syntax match rknNumber "\<\d\+\(\.\d\+\)\=\([eE][+-]\=\d\+\)\="
syntax match rknString +"[^"]*"+
syntax match rknIdentifier "`[^`]\+`"
syntax match rknComment "//.*" contains=@Spell
syntax match rknSpecialComment "///.*" contains=@Spell
syntax region rknComment start="/\*" end="\*/" contains=@Spell

for s:group in ["Keyword", "Structure", "StorageClass", "Type", "Constant", "Operator", "Special",
      \ "Function", "Number", "String", "Identifier", "Comment", "SpecialComment"]
  execute "highlight default link rkn" . s:group s:group
endfor

let b:current_syntax = "rkn"
