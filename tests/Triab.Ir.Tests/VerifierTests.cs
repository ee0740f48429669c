using Triab.Ir.Passes;

namespace Triab.Ir.Tests;

public class VerifierTests
{
    private static readonly Constant One = new(IrType.Integer(32), 1);

    private readonly Function _function = new(new Module("m"), "f", Linkage.External) { ReturnType = One.Type };
    private readonly Block _entry = new("entry");
    private readonly Block _side = new("side");
    private readonly Block _join = new("join");
    private readonly Binary _sum = new(BinaryOperator.Add, One, One);
    private readonly Phi _phi;

    public VerifierTests()
    {
        _phi = new Phi(One.Type, [One, _sum], null);
        _entry.Terminator = new Branch(new Undefined(IrType.Bool, null), _side, _join);
        _side.Body.Add(_sum);
        _side.Terminator = new Jump(_join);
        _join.Phis.Add(_phi);
        _join.Terminator = new Return(_phi);
        _function.Blocks.AddRange([_entry, _side, _join]);
        Edges.Connect(_function);
    }

    [Fact]
    public void AValidFunctionPasses() => Assert.Empty(Errors());

    [Fact]
    public void AUseMustBeDominated()
    {
        _join.Terminator = new Return(_sum);
        Assert.Equal(["f: an operand of v4 is not defined on every path to it"], Errors());
    }

    [Fact]
    public void APhiOperandIsUsedOnItsEdge()
    {
        _phi.Operands = [_sum, One];
        Assert.Equal(["f: an operand of v3 is not defined on every path to it"], Errors());
    }

    [Fact]
    public void ARemovedDefinitionIsNoticed()
    {
        _side.Body.Clear();
        Assert.Equal(["f: an operand of v2 is not defined on every path to it"], Errors());
    }

    [Fact]
    public void AllErrorsAreCollected()
    {
        _entry.Terminator = new Jump(_join);
        _sum.Operands[1] = new Constant(IrType.Bool, 1);
        Assert.Equal(
            [
                "f: the predecessors of b1 are not the blocks that lead to it",
                "f: b1 is unreachable",
                "f: v1 (Binary) has operands of the wrong number or type",
            ],
            Errors());
    }

    [Fact]
    public void StaleNumbersAreNoticed() => Assert.Equal(["f: blocks or definitions are not numbered in order"], Verifier.Check(_function));

    [Fact]
    public void AFaultInAPassCostsOnlyItsFunction()
    {
        Module module = _function.Module;
        var other = new Function(module, "g", Linkage.External) { Blocks = { new Block("entry") } };
        module.Functions.AddRange([_function, other]);
        _side.Terminator = new Jump(null);
        Pipeline.PrepareForAnalysis(module);
        Assert.Equal("f", Assert.Single(module.Faults).Function);
        Assert.Equal((false, true), (_function.IsDefined, other.IsDefined));
    }

    private List<string> Errors()
    {
        _function.Renumber();
        return Verifier.Check(_function);
    }
}
