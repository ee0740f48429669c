using Triab.Ir;

namespace Triab.Facts;

public enum Topic : byte
{
    /// <summary>A function's instructions, with the declarations that they name and the targets of its indirect calls.</summary>
    Body,

    /// <summary>The symbol that a name leads to, with its traits or initial value.</summary>
    Resolution,

    /// <summary>Whether a function has at most <see cref="Question.Limit"/> definitions.</summary>
    Size,

    /// <summary>A function's summary, or that it has none yet.</summary>
    Summary,

    /// <summary>All that a report could quote from a function: its body, and every declared type within its reach.</summary>
    Wording,

    /// <summary>Which fields own their blocks, in the structs whose <see cref="OwningFields.KeyOf"/> is the limit.</summary>
    Ownership,

    /// <summary>The functions that call one, and how many of them test its result.</summary>
    Usage,
}

/// <summary>Something that the analysis of one function asked about the program. Its result holds while all the answers do.</summary>
public readonly record struct Question(Topic Topic, Symbol Symbol, int Limit = 0);
