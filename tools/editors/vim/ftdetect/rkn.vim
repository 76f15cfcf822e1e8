autocmd BufRead,BufNewFile *.rkn setfiletype rkn
