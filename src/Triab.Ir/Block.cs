namespace Triab.Ir;

public sealed class Block(string name)
{
    /// <summary>The input's label. Clang's labels say what a block is for: <c>if.then</c>, <c>for.cond</c>.</summary>
    public string Name { get; } = name;

    /// <summary>The position in <see cref="Function.Blocks"/>; set by <see cref="Function.Renumber"/>.</summary>
    public int Index { get; internal set; }

    public List<Phi> Phis { get; } = [];

    /// <summary>Everything between the phis and the terminator.</summary>
    public List<Instruction> Body { get; } = [];

    public Terminator Terminator { get; set; } = new Unreachable();

    /// <summary>One entry per incoming edge, in the order of the phis' operands.</summary>
    public List<Block> Predecessors { get; } = [];

    public Block[] Successors => Terminator.Targets;

    /// <summary>Phis, body and terminator.</summary>
    public IEnumerable<Instruction> Instructions => Phis.Concat(Body).Append(Terminator);

    public override string ToString() => $"b{Index}";
}
