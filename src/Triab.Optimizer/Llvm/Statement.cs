using System.Text.RegularExpressions;

namespace Triab.Optimizer.Llvm;

/// <summary>An instruction, a label or a blank line of a function's text, with the edits made to it.</summary>
internal sealed partial class Statement
{
    public const string Label = ":";

    private List<string>? _after;

    public Statement(int line, string text)
    {
        Line = line;
        Text = text;
        string code = IrSpelling.WithoutComments(text);
        int nameEnd = IrSpelling.EndOfName(code, code.StartsWith('%') ? 1 : 0);
        string rest = code[nameEnd..].TrimStart();
        if (nameEnd > 0 && rest == Label)
        {
            (Name, Opcode) = ("%" + code[..nameEnd], Label);
            return;
        }

        if (code.StartsWith('%') && rest.StartsWith('='))
        {
            Name = code[..nameEnd];
            code = rest[1..].TrimStart();
        }

        int opcodeEnd = code.Length == 0 ? 0 : IrSpelling.EndOfName(code, 1);
        (Opcode, Operands) = (code[..opcodeEnd], code[opcodeEnd..].TrimStart());
    }

    /// <summary>Where it starts in the module, counted from 1.</summary>
    public int Line { get; }

    /// <summary>As it will be written: several lines for a <c>switch</c>, and null once it is removed.</summary>
    public string? Text { get; set; }

    /// <summary>The value or the block that it defines, with its <c>%</c>.</summary>
    public string? Name { get; }

    /// <summary>The first word, <see cref="Label"/>, or nothing for a blank line.</summary>
    public string Opcode { get; }

    /// <summary>What followed the opcode when it was read, without comments.</summary>
    public string Operands { get; } = "";

    public int Block { get; set; }

    public bool IsTerminator => Opcode is "br" or "switch" or "ret" or "unreachable" or "resume" or "invoke" or "callbr" or "indirectbr"
        or "catchswitch" or "catchret" or "cleanupret";

    /// <summary>False for a line such as a case of a <c>switch</c>, which belongs to the statement before.</summary>
    public bool StandsAlone => Name is not null || IsTerminator || IsDebugRecord
        || Opcode is "store" or "call" or "tail" or "musttail" or "notail" or "fence" or "uselistorder";

    public bool IsDebugRecord => Opcode.StartsWith("#dbg_", StringComparison.Ordinal);

    public bool IsDebug => IsDebugRecord || Calls("llvm.dbg.");

    /// <summary>The attachment <c>, !dbg !7</c>, or nothing.</summary>
    public string DebugLocation => Attachment().Match(Operands).Value;

    public IEnumerable<string> Written => (Text is null ? [] : Text.Split('\n')).Concat(_after ?? []);

    /// <summary>Whether it is a call without a result, of an intrinsic whose name starts so.</summary>
    public bool Calls(string intrinsic) => Opcode is "call" or "tail" && Name is null
        && Operands.StartsWith($"{(Opcode == "tail" ? "call " : "")}void @{intrinsic}", StringComparison.Ordinal);

    public void AddAfter(string line) => (_after ??= []).Add(line);

    [GeneratedRegex(@",\s*!dbg\s+!\d+")]
    private static partial Regex Attachment();
}
