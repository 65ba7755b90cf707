;;; tdbg.el --- Debug teaching machines' programs with dape  -*- lexical-binding: t -*-

;;; Commentary:

;; docs/editors.md says how to install and use it.

;;; Code:

(require 'dape)

(define-derived-mode tdbg-mode prog-mode "tdbg"
  "Major mode for the programs that tdbg runs, so that dape suggests it for them.")

;; An .asm file keeps `asm-mode'.
(add-to-list 'auto-mode-alist '("\\.\\(t\\|asl\\|tsir\\|ilvm\\|pasm\\|vm\\|tst\\)\\'" . tdbg-mode))

(add-to-list 'dape-configs
             '(tdbg modes (tdbg-mode asm-mode)
                    ensure dape-ensure-command
                    command "tdbg"
                    command-args ("dap")
                    command-cwd dape-command-cwd
                    :type "tdbg"
                    :request "launch"
                    :program dape-buffer-default
                    :stopOnEntry t
                    :stopAtEnd t))

(provide 'tdbg)

;;; tdbg.el ends here
