if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "rel"

syntax keyword relReserved let param import component system for in if then else and or not
syntax keyword relConstant true false none inf
" The other keywords are also legal names. They are keywords at the start of a statement, and after a value.
syntax match relKeyword /\v%(^|[{;])@1<=\s*%(order|unit|show|answer|expect|table|plot|require|states|levels|initial|crews|spares|event|action|structure|works|fails|recovers|utility|cost|wait|when|rate|after|speed|prob|instant|every|first|at|set|to|renew|success|cost_rate|continues)>%(\s*%([=:,]|-\>))@!/
syntax match relKeyword /\v%(\k|[)\]"])@4<=\s+%(rate|after|speed|prob|keeping|of|cost|when|within|relative|worsening|continuous|by|lead|as|first|per)>%(\s*[=:,)\]])@!/
syntax match relNumber /\v<\d[0-9_]*%(\.\d[0-9_]*)?%([eE][-+]?\d+)?%(\s*%(s|min|h|d|wk|yr|FIT)>)?/
syntax region relText start=/"/ skip=/\\./ end=/"/ oneline
syntax match relComment /\v%(#|\/\/).*/ contains=@Spell

highlight default link relReserved Keyword
highlight default link relKeyword Keyword
highlight default link relConstant Constant
highlight default link relNumber Number
highlight default link relText String
highlight default link relComment Comment
