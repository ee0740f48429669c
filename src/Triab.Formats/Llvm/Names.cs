namespace Triab.Formats.Llvm;

/// <summary>A name as a range of the input, so that looking it up allocates nothing; or the number of an unnamed value.</summary>
internal readonly record struct Name(int Start, int Length)
{
    public bool IsNumber => Start < 0;

    public int Number => Length;

    public static Name OfNumber(int number) => new(-1, number);
}

internal sealed class NameComparer(byte[] text) : IEqualityComparer<Name>
{
    public bool Equals(Name x, Name y) =>
        x.Length == y.Length
        && x.IsNumber == y.IsNumber
        && (x.IsNumber || text.AsSpan(x.Start, x.Length).SequenceEqual(text.AsSpan(y.Start, y.Length)));

    public int GetHashCode(Name name)
    {
        if (name.IsNumber)
        {
            return name.Number;
        }

        uint hash = 2166136261;
        foreach (byte next in text.AsSpan(name.Start, name.Length))
        {
            hash = (hash ^ next) * 16777619;
        }

        return (int)hash;
    }
}

/// <summary>What a bare word can begin. Attributes are too many to list, so they are whatever is nothing else.</summary>
[Flags]
internal enum WordRoles
{
    None = 0,
    Type = 1,
    Value = 2,
    Statement = 4,
}

/// <summary>A keyword, made once for all the places where it occurs.</summary>
internal sealed class Word(string text)
{
    public static readonly Word None = new("");

    public string Text { get; } = text;

    public WordRoles Roles { get; } = text switch
    {
        ['i', >= '0' and <= '9', ..] or "void" or "ptr" or "half" or "bfloat" or "float" or "double" or "x86_fp80" or "fp128"
            or "ppc_fp128" or "x86_mmx" or "x86_amx" or "label" or "metadata" or "token" or "target" => WordRoles.Type,
        "true" or "false" or "null" or "none" or "undef" or "poison" or "zeroinitializer" or "blockaddress" or "asm" or "splat"
            or "dso_local_equivalent" or "no_cfi" or "ptrauth" => WordRoles.Value,
        "getelementptr" or "icmp" or "fcmp" or "select" or "fneg" or "extractelement" or "insertelement" or "shufflevector"
            or "extractvalue" or "insertvalue" => WordRoles.Value | WordRoles.Statement,
        _ when Operators.IsBinary(text) || Operators.IsCast(text) => WordRoles.Value | WordRoles.Statement,
        "ret" or "br" or "switch" or "indirectbr" or "invoke" or "callbr" or "resume" or "unreachable" or "catchswitch" or "catchret"
            or "cleanupret" or "catchpad" or "cleanuppad" or "landingpad" or "alloca" or "load" or "store" or "fence" or "cmpxchg"
            or "atomicrmw" or "phi" or "freeze" or "va_arg" or "call" or "tail" or "musttail" or "notail" or "to" or "define"
            or "declare" or "attributes" or "global" or "constant" or "alias" or "ifunc" or "personality" or "prefix"
            or "prologue" => WordRoles.Statement,
        _ => WordRoles.None,
    };

    /// <summary>The type that this word names, once it has been read as one.</summary>
    public LlvmType? Type { get; set; }
}
