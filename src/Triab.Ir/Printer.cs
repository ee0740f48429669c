using System.Text;

namespace Triab.Ir;

/// <summary>Writes the IR for people. Nothing reads this form back.</summary>
public static class Printer
{
    private const int MaxInitializerBytes = 48;

    public static string Print(Module module)
    {
        var text = new StringBuilder();
        module.Globals.ForEach(global => text.Append(Print(global)).Append('\n'));
        foreach (Function function in module.Functions)
        {
            text.Append(text.Length > 0 ? "\n" : "").Append(Print(function));
        }

        return text.ToString();
    }

    public static string Print(Global global)
    {
        string head = $"{Lower(global.Linkage)} {(global.IsConstant ? "constant" : "global")} @{global.Name}[{global.Bytes}]";
        if (global.Initializer is not { } initializer)
        {
            return head;
        }

        ReadOnlySpan<byte> bytes = initializer.Bytes.Span;
        string content = bytes.IsEmpty ? "zero" : "0x" + Convert.ToHexStringLower(bytes[..Math.Min(bytes.Length, MaxInitializerBytes)]);
        string patches = string.Concat(initializer.Patches.Select(patch => $", +{patch.Offset}: {Name(patch.Value)}"));
        return $"{head} = {content}{(bytes.Length > MaxInitializerBytes ? "..." : "")}{patches}";
    }

    public static string Print(Function function)
    {
        var text = new StringBuilder(Signature(function)).Append('\n');
        foreach (Block block in function.Blocks)
        {
            text.Append($"{block}: ; {block.Name}\n");
            foreach (Instruction instruction in block.Instructions)
            {
                string line = Print(instruction, block);
                SourceLocation location = instruction.Location;
                text.Append(location.IsKnown ? $"  {line,-56} ; {location.Line}:{location.Column}\n" : $"  {line}\n");
            }
        }

        return text.ToString();
    }

    public static string Signature(Function function)
    {
        IEnumerable<string> parameters = function.Parameters.Select(parameter =>
            $"{parameter.Type} {Name(parameter)}{Named(parameter.Variable)}{Flags(parameter.Traits)}");
        string list = string.Join(", ", function.IsVariadic ? parameters.Append("...") : parameters);
        string kind = function.IsDefined ? "function" : "declaration";
        string sourceName = function.SourceName == function.Name ? "" : $" ; {function.SourceName}";
        return $"{Lower(function.Linkage)} {kind} {function.ReturnType} @{function.Name}({list}){Flags(function.Traits)}{sourceName}";
    }

    /// <summary>One instruction of a block, without its location.</summary>
    public static string Print(Instruction instruction, Block block) =>
        instruction.Type == IrType.Void
            ? Operation(instruction, block)
            : $"{Name(instruction)}: {instruction.Type} = {Operation(instruction, block)}";

    public static string Name(Value value) => value switch
    {
        Definition definition => $"v{definition.Id}",
        Constant { Type.Kind: TypeKind.Pointer, Value: 0 } => "null",
        Constant constant => $"{constant.Value}",
        SymbolAddress address => $"@{address.Symbol.Name}{Signed(address.Offset)}",
        OpaqueConstant opaque => $"opaque({opaque.Text})",
        Undefined { Variable: { } variable } => $"undefined({variable.Name})",
        _ => "undefined",
    };

    private static string Operation(Instruction instruction, Block block)
    {
        string[] operands = Array.ConvertAll(instruction.Operands, Name);
        string all = string.Join(", ", operands);
        return instruction switch
        {
            Phi phi =>
                $"phi {string.Join(", ", block.Predecessors.Zip(operands, (source, value) => $"{source}: {value}"))}{Named(phi.Variable)}",
            Copy copy => $"copy {all}{Named(copy.Variable)}",
            Binary binary => $"{Lower(binary.Operator)}{(binary.NoSignedWrap ? " nsw" : "")} {all}",
            Compare compare => $"{Lower(compare.Comparison)} {all}",
            Cast cast => $"{Lower(cast.Kind)} {all}",
            Offset offset => $"offset {operands[0]}{Signed(offset.Bytes)}"
                + string.Concat(offset.Strides.Select((stride, index) => $" + {operands[index + 1]} * {stride.Bytes}")),
            Extract extract => $"extract {all} at {extract.ByteOffset}",
            Insert insert => $"insert {all} at {insert.ByteOffset}",
            StackSlot slot => $"stack_slot {all} * {slot.ElementBytes}{Named(slot.Variable)}",
            Load load => $"load{Access(load.IsVolatile, load.IsAtomic)} {all}",
            Store store => $"store{Access(store.IsVolatile, store.IsAtomic)} {operands[1]} to {operands[0]}",
            Call => $"call {operands[0]}({string.Join(", ", operands[1..])})",
            Unknown unknown => $"unknown {(unknown.IsPure ? "pure " : "")}[{unknown.Operation}] {all}".TrimEnd(),
            Switch choice => $"switch {all}, default: {choice.Targets[0]}"
                + string.Concat(choice.Cases.Select((value, index) => $", {value}: {choice.Targets[index + 1]}")),
            Choice { Weight: var (numerator, denominator) } choice =>
                $"choice {numerator}/{denominator}, {choice.Targets[0]}, {choice.Targets[1]}",
            Return { FinalVariables.Count: > 0 } exit => $"return {(exit.Result is null ? "" : operands[0] + " ")}with "
                + string.Join(", ", exit.FinalVariables.Select((variable, index) => $"{variable.Name} = {Name(exit.FinalValues[index])}")),
            Terminator exit =>
                $"{Lower(exit.Opcode)} {string.Join(", ", operands.Concat(exit.Targets.Select(target => $"{target}")))}".TrimEnd(),
            _ => $"{Lower(instruction.Opcode)} {all}".TrimEnd(),
        };
    }

    private static string Access(bool isVolatile, bool isAtomic) => (isVolatile ? " volatile" : "") + (isAtomic ? " atomic" : "");

    private static string Signed(long offset) => offset == 0 ? "" : offset.ToString(" + 0; - 0");

    private static string Named(SourceVariable? variable) => variable is null ? "" : $" ({variable.Name})";

    private static string Flags<T>(T flags)
        where T : struct, Enum => flags.Equals(default(T)) ? "" : $" [{string.Join(' ', flags.ToString().Split(", ").Select(Lower))}]";

    /// <summary>Turns <c>SignedLess</c> into <c>signed_less</c>.</summary>
    private static string Lower<T>(T name)
        where T : notnull => System.Text.Json.JsonNamingPolicy.SnakeCaseLower.ConvertName(name.ToString()!);
}
