namespace Triab.Ir.Interpreter;

/// <summary>One activation. While it has a callee, its position is that of the call.</summary>
internal sealed class Frame(Function function)
{
    public Function Function { get; } = function;

    public ConcreteValue[] Registers { get; private init; } = new ConcreteValue[function.DefinitionCount];

    /// <summary>The addresses of the stack blocks that end with it.</summary>
    public List<long> Slots { get; private init; } = [];

    public Block Block { get; set; } = function.Blocks[0];

    public int Position { get; set; }

    public Instruction Current => Position < Block.Body.Count ? Block.Body[Position] : Block.Terminator;

    public Frame Clone() => new(Function) { Registers = [.. Registers], Slots = [.. Slots], Block = Block, Position = Position };
}
