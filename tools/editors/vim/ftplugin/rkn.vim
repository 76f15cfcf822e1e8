if exists("b:did_ftplugin")
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:///,:// commentstring=//\ %s
setlocal expandtab shiftwidth=2 autoindent smartindent
setlocal makeprg=reknit\ check\ %:S errorformat=%f:%l:%c:\ %m
let b:undo_ftplugin = "setlocal com< cms< et< sw< ai< si< mp< efm<"

if has("nvim")
  lua require("reknit").attach()
endif
