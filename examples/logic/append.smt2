; Does a segment from x to y, followed by a list from y, make a list from x?
; The negation is asserted, so "unsat" means that it does.
;
;   triab solve examples/logic/append.smt2

(set-logic QF_SHLS)
(declare-sort Ref 0)
(declare-datatypes ((Node 0)) (((node (next Ref)))))
(declare-heap (Ref Node))

(define-fun-rec ls ((from Ref) (to Ref)) Bool
  (or (and (= from to) (_ emp Ref Node))
      (exists ((u Ref)) (and (distinct from to) (sep (pto from (node u)) (ls u to))))))

(declare-const x Ref)
(declare-const y Ref)
(assert (sep (ls x y) (ls y (as nil Ref))))
(assert (not (ls x (as nil Ref))))
(check-sat)
