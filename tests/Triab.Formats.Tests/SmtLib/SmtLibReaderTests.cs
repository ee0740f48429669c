using Triab.Formats.SmtLib;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Formats.Tests.SmtLib;

public class SmtLibReaderTests
{
    private const string Acyclic = "(and (distinct a b) (sep (pto a (node u)) (list u b)))";
    private const string CellIsSegment = "(assert (pto x (node y))) (assert (not (list x y)))";

    private static readonly string Example = File.ReadAllText(Repository.PathOf("examples/logic/append.smt2"));

    [Theory]
    [InlineData(Acyclic, true)]
    [InlineData("(and (sep (list u b) (pto a (node u))) (not (= b a)))", true)]
    [InlineData("(sep (pto a (node u)) (list u b))", false)]
    [InlineData("(sep (distinct a b) (pto a (node u)) (list u b))", null)]
    [InlineData("(and (distinct a u) (sep (pto a (node u)) (list u b)))", null)]
    [InlineData("(and (distinct a b) (sep (pto a (node u)) (list b u)))", null)]
    [InlineData("(and (distinct a b) (sep (pto a (node u)) (list u x)))", null)]
    [InlineData("(exists ((v Ref)) (sep (pto a (node u)) (pto u (node v)) (list v b)))", null)]
    public void TheDefinitionDecidesWhatASegmentMeans(string step, bool? isSatisfiable) =>
        Assert.Equal(isSatisfiable, Solve(CellIsSegment, step));

    [Theory]
    [InlineData("", true)]
    [InlineData("(set-info :status unsat) (assert (list x y))", true)]
    [InlineData("(set-info :status sat) (assert (sep (pto x (node y)) (pto x (node y))))", false)]
    [InlineData("(assert (pto x (node y))) (assert (= x (as nil Ref)))", false)]
    [InlineData("(assert (and (distinct x y) (pto x (node y)) (not (list x y))))", false)]
    [InlineData("(assert (= x y)) (assert (not (list x y)))", true)]
    [InlineData("(assert (and (= x y) (_ emp Ref Node))) (assert (not (list x y)))", false)]
    [InlineData("(assert (pto x (node y))) (assert (not (exists ((v Ref)) (pto x (node v)))))", false)]
    [InlineData("(assert (list x y)) (assert (not (exists ((v Ref)) (pto x (node v)))))", null)]
    [InlineData("(assert (list x y)) (assert (pto x (node y)))", null)]
    [InlineData("(assert (wand (list x y) (list x y)))", null)]
    [InlineData("(assert (not (list x y))) (assert (not (list y x)))", null)]
    [InlineData("(declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (assert (distinct p q r))", null)]
    [InlineData("(push 1) (assert false) (pop 1)", null)]
    public void AnswersOrAdmitsThatItCannot(string commands, bool? isSatisfiable) => Assert.Equal(isSatisfiable, Solve(commands, Acyclic));

    [Theory]
    [InlineData("(check-sat", "p.smt2:1:1: this '(' is never closed")]
    [InlineData("(set-info :source |a\nb|) )", "p.smt2:2:5: this ')' closes nothing")]
    [InlineData("(assert (= x x))\n(check-sat)", "p.smt2:1:12: 'x' is not declared")]
    [InlineData("int main;", "p.smt2:1:1: expected an SMT-LIB command")]
    [InlineData("", "p.smt2: the file asks nothing")]
    public void MistakesAreLocated(string text, string expected) =>
        Assert.StartsWith(expected, Assert.Throws<InputException>(() => SmtLibReader.Read(text, "p.smt2")).Message);

    [Fact]
    public void TheExampleIsValid() => Assert.False(SmtLibReader.Read(Example, "p.smt2").Problem.HasModel());

    [Fact]
    public void AMutatedProblemIsReadOrRefused()
    {
        foreach (int seed in Seeds.Take(quick: 3000))
        {
            Exception error = Record.Exception(() => SmtLibReader.Read(TextMutator.Mutate(Example, seed), "p.smt2").Problem?.HasModel());
            Assert.True(error is null or InputException, $"seed {seed}: {error}");
        }
    }

    private static bool? Solve(string commands, string step) => SmtLibReader.Read(
        $"""
        (declare-sort Ref 0) (declare-datatypes ((Node 0)) (((node (next Ref))))) (declare-heap (Ref Node))
        (declare-const x Ref) (declare-fun y () Ref)
        (define-fun-rec list ((a Ref) (b Ref)) Bool (or (and (= a b) (_ emp Ref Node)) (exists ((u Ref)) {step})))
        {commands} (check-sat)
        """,
        "p.smt2").Problem?.HasModel();
}
