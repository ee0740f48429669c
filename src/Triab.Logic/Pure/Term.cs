namespace Triab.Logic.Pure;

public enum TermKind : byte
{
    Number,
    Variable,
    Content,
    Shifted,
    Sum,
    Operation,
    Member,
    Bundle,
}

/// <summary>What a term's value depends on.</summary>
[Flags]
public enum Sources : byte
{
    None = 0,

    /// <summary>Arguments, and memory as it was on entry.</summary>
    Input = 1,

    /// <summary>What unknown code returned or wrote.</summary>
    Unknown = 2,

    /// <summary>A value that the analysis gave up, at a join or in a loop.</summary>
    Forgotten = 4,

    /// <summary>The address of a block that did not exist on entry.</summary>
    FreshAddress = 8,
    Undefined = 16,
}

/// <summary>
/// A signed 64-bit value, with arithmetic modulo 2^64. A narrower integer is its sign extension, and a condition is 0 or 1.
/// Terms are interned, so within one <see cref="TermFactory"/> equal structure means the same object.
/// </summary>
public abstract class Term
{
    private protected Term(TermKind kind)
    {
        Kind = kind;
        Symbolic = this;
    }

    public TermKind Kind { get; }

    /// <summary>Dense, in order of creation within the factory.</summary>
    public int Id { get; internal set; }

    /// <summary>The term is <c>Symbolic + Constant</c>. Only a number has no symbolic part.</summary>
    public Term? Symbolic { get; private protected init; }

    public long Constant { get; private protected init; }

    public long Min { get; internal set; } = long.MinValue;

    public long Max { get; internal set; } = long.MaxValue;

    /// <summary>The bits that can be 1.</summary>
    public long PossibleBits { get; internal set; } = -1;

    /// <summary>The bits that depend on memory that was never initialised.</summary>
    public long UndefinedBits { get; internal set; }

    /// <summary>A Bloom filter of the variables and contents in the term.</summary>
    public ulong Mentions { get; internal set; }

    /// <summary>The nodes of the term as a tree. Callers keep it small, which bounds every recursion over terms.</summary>
    public int Size { get; internal set; } = 1;

    public Sources Sources { get; internal set; }

    /// <summary>Set once the program has used the term as a pointer. It picks the base of an address.</summary>
    public bool IsPointer { get; set; }

    public ValueSet Range => ValueSet.Between(Min, Max);

    public bool IsBoolean => Min >= 0 && Max <= 1;

    public bool IsLeaf => Kind is TermKind.Variable or TermKind.Content;

    /// <summary>Equality that ignores where a number came from.</summary>
    public bool SameAs(Term other) => this == other || (Symbolic is null && other.Symbolic is null && Constant == other.Constant);

    public override int GetHashCode() => Id;

    /// <summary>Adds the variables and contents in the term, but not those within a content's address.</summary>
    public void CollectLeaves(ICollection<Term> leaves)
    {
        switch (this)
        {
            case Variable or Content:
                leaves.Add(this);
                break;
            case Shifted:
                Symbolic!.CollectLeaves(leaves);
                break;
            case Sum sum:
                foreach (Addend addend in sum.Addends)
                {
                    addend.Atom.CollectLeaves(leaves);
                }

                break;
            case Operation operation:
                operation.Left.CollectLeaves(leaves);
                operation.Right.CollectLeaves(leaves);
                break;
            case Member member:
                member.Subject.CollectLeaves(leaves);
                break;
            case Bundle bundle:
                foreach (Part part in bundle.Parts)
                {
                    part.Value.CollectLeaves(leaves);
                }

                break;
        }
    }
}

public sealed class Number : Term
{
    internal Number(long value, object? origin) : base(TermKind.Number)
    {
        Symbolic = null;
        Constant = Min = Max = PossibleBits = value;
        Origin = origin;
    }

    /// <summary>Where a null pointer came from. It takes no part in the logic.</summary>
    public object? Origin { get; }

    public override string ToString() => $"{Constant}";
}

public enum VariableKind : byte
{
    Parameter,

    /// <summary>The address of a global or a function.</summary>
    Global,
    Stack,
    Allocation,
    Unknown,
    Forgotten,
    Undefined,
}

public sealed class Variable : Term
{
    internal Variable(VariableKind role, object? meaning) : base(TermKind.Variable)
    {
        Role = role;
        Meaning = meaning;
    }

    public VariableKind Role { get; }

    /// <summary>What the variable stands for in the program. It takes no part in the logic.</summary>
    public object? Meaning { get; }

    public bool IsAddress => Role is VariableKind.Global or VariableKind.Stack or VariableKind.Allocation;

    /// <summary>A new resource that is named by a number, and has no bytes.</summary>
    public bool IsHandle => Role == VariableKind.Allocation && Min == TermFactory.LowestHandle;

    public override string ToString() => $"{Role.ToString().ToLowerInvariant()}{Id}";
}

/// <summary>What memory held at an address before anything known wrote to it. With no bytes, the length of the string there.</summary>
public sealed class Content : Term
{
    internal Content(Term address, int bytes) : base(TermKind.Content)
    {
        Address = address;
        Bytes = bytes;
    }

    public Term Address { get; }

    public int Bytes { get; }

    public override string ToString() => $"[{Address}]:{Bytes}";
}

public sealed class Shifted : Term
{
    internal Shifted(Term symbolic, long constant) : base(TermKind.Shifted)
    {
        Symbolic = symbolic;
        Constant = constant;
    }

    public override string ToString() => $"{Symbolic}{Constant:+0;-0}";
}

public readonly record struct Addend(Term Atom, long Factor);

/// <summary>A linear combination, ordered by the atoms' ids, with no constant.</summary>
public sealed class Sum : Term
{
    private readonly Addend[] _addends;

    internal Sum(Addend[] addends) : base(TermKind.Sum) => _addends = addends;

    public ReadOnlySpan<Addend> Addends => _addends;

    public override string ToString() => $"({string.Join(" + ", _addends.Select(addend => $"{addend.Factor}*{addend.Atom}"))})";
}

public sealed class Operation : Term
{
    internal Operation(Operator op, Term left, Term right) : base(TermKind.Operation)
    {
        Operator = op;
        Left = left;
        Right = right;
    }

    public Operator Operator { get; }

    public Term Left { get; }

    public Term Right { get; }

    public override string ToString() => $"{Operator}({Left}, {Right})";
}

/// <summary>The condition that a value lies in a set. Every comparison with a constant, and every equality, has this form.</summary>
public sealed class Member : Term
{
    internal Member(Term subject, ValueSet values) : base(TermKind.Member)
    {
        Subject = subject;
        Values = values;
    }

    public Term Subject { get; }

    public ValueSet Values { get; }

    public override string ToString() => $"{Subject} in {Values}";
}

public readonly record struct Part(int Offset, int Bytes, Term Value);

/// <summary>A struct in a register: parts of at most eight bytes, ordered by offset. Bytes in no part are unknown.</summary>
public sealed class Bundle : Term
{
    private readonly Part[] _parts;

    internal Bundle(Part[] parts) : base(TermKind.Bundle) => _parts = parts;

    public ReadOnlySpan<Part> Parts => _parts;

    public override string ToString() => $"<{string.Join(", ", _parts.Select(part => $"{part.Offset}: {part.Value}"))}>";
}
