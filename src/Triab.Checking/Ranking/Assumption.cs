using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Ranking;

/// <summary>What a fault needs an assumption for.</summary>
public enum Purpose : byte
{
    /// <summary>It makes the value bad, or has the block allocated.</summary>
    Cause,

    /// <summary>It leads to the place where the value is used.</summary>
    Use,

    /// <summary>It takes the path round the code that would free or keep the block.</summary>
    Loss,
}

/// <summary>A test that an exact path could have passed either way, and that its fault depends on.</summary>
public sealed record Assumption(Decision Test, Purpose Purpose)
{
    /// <summary>The other way is an early exit, so this one only says that all is well so far.</summary>
    public bool IsNormalCourse { get; init; }

    /// <summary>The way taken is no longer than the other.</summary>
    public bool IsEarlyExit { get; init; }

    /// <summary>The way taken does nothing of its own, and only leaves out the other.</summary>
    public bool OnlySkips { get; init; }

    /// <summary>The same for the parts of one condition, as in <c>a &amp;&amp; b</c>.</summary>
    public int Statement { get; init; }

    /// <summary>The functions that the path has entered on its way to the test.</summary>
    public List<Function> Callees { get; } = [];

    /// <summary>It is a branch of the function that the finding is about.</summary>
    public bool IsOwn => Test.At is Branch or Switch;

    /// <summary>The callee's own branch, if the path has entered that callee.</summary>
    public Terminator? CalleesBranch => Test.Inner?.At as Terminator;

    /// <summary>The unknowns that it tests, other than addresses.</summary>
    public List<Term> Subjects => [.. Evidence.LeavesOf(Test.Condition).Where(leaf => leaf is not Variable { IsAddress: true })];

    /// <summary>
    /// It asks more of a field or a global than that a pointer is there. Those hold what the program has put there, whereas
    /// text, arguments and the results of the library may be anything.
    /// </summary>
    public bool IsAboutStoredData
    {
        get
        {
            Value? place = (Operands.StemOf((CalleesBranch ?? Test.At as Terminator)?.Operands[0]) as Load)?.Address;

            // The library fills locals and `errno`.
            bool isLocal = Operands.StemOf(place) is StackSlot or Call { Arguments.Length: 0 };
            bool isField = place is not null && UseIndex.Original(place) is Offset { SelectsField: true };
            bool IsStored(Term leaf) =>
                leaf is Content { Bytes: > 1 } || (isField && leaf is Content { Bytes: 1 } or Variable { Role: VariableKind.Forgotten });
            return !IsNormalCourse && !isLocal && Subjects.Exists(IsStored);
        }
    }
}
