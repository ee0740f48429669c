using System.Text;

namespace Triab.Ir.Naming;

/// <summary>Follows definitions back to named things, to a bounded depth.</summary>
internal readonly partial struct Describer(int depthLeft)
{
    private const int MaxDepth = 16;
    private const int MaxLiteralBytes = 32;
    private const int MaxArguments = 4;
    private const int MaxArgumentDepth = 6;
    private const int MaxArgumentsLength = 40;

    public static Describer Start => new(MaxDepth);

    private Describer Deeper => new(depthLeft - 1);

    public Expression ValueOf(Value value)
    {
        if (depthLeft <= 0)
        {
            return Expression.Unknown;
        }

        switch (value)
        {
            case SymbolAddress { Symbol: Function function, Offset: 0 }:
                return Expression.Atom(function.SourceName);
            case StackSlot or SymbolAddress or Offset:
            case Parameter parameter when IsAddressOfVariable(parameter):
                return PlaceAt(value).Address(value.Type.Bytes);
            default:
                // A reference is a pointer in the IR, but its name means the object.
                Expression named = Named(value);
                return named.Type?.Kind == SourceTypeKind.Reference ? named.Prefix("&", named.Type) : named;
        }
    }

    public Place PlaceAt(Value address)
    {
        switch (address)
        {
            case var _ when depthLeft <= 0:
                return Place.Unknown;
            case StackSlot slot:
                return new Place(NameOf(slot.Variable));
            case Parameter parameter when IsAddressOfVariable(parameter):
                return new Place(NameOf(parameter.Variable));
            case SymbolAddress { Symbol: Global global } inGlobal when StringLiteral(global) is { } literal:
                return Place.Behind(Expression.Atom(literal)) with { Offset = inGlobal.Offset };
            case SymbolAddress { Symbol: Global global } inGlobal:
                bool isMadeUp = global.SourceName.Contains('.');
                return new Place(Expression.Atom(isMadeUp ? null : global.SourceName, global.SourceType)) { Offset = inGlobal.Offset };
            case Offset offset:
                return Step(Deeper.PlaceAt(offset.Base), offset);
            case Copy { Variable: null } copy:
                return Deeper.PlaceAt(copy.Source);
            case Call { Target.Name: "__errno_location" or "__error" }:
                return new Place(Expression.Atom("errno"));
            default:
                Expression pointer = Named(address);
                return pointer.Type?.Kind == SourceTypeKind.Reference
                    ? new Place(pointer with { Type = pointer.Type.Element })
                    : Place.Behind(pointer);
        }
    }

    private static Expression NameOf(SourceVariable? variable) => Expression.Atom(variable?.Name, variable?.Type);

    private static bool IsAddressOfVariable(Parameter parameter) =>
        (parameter.Traits & (ParameterTraits.ByValue | ParameterTraits.Result)) != 0
        || (parameter.Type.Kind == TypeKind.Pointer && parameter.Variable?.Type?.Kind is SourceTypeKind.Struct or SourceTypeKind.Union);

    private static string? StringLiteral(Global global)
    {
        if (!global.IsStringLiteral || global.Initializer is not { } initializer)
        {
            return null;
        }

        ReadOnlySpan<byte> bytes = initializer.Bytes.Span;
        bool isPlain = bytes.Length <= MaxLiteralBytes && bytes.Length + 1 == global.Bytes
            && !bytes.ContainsAnyExceptInRange((byte)' ', (byte)'~') && !bytes.ContainsAny((byte)'"', (byte)'\\');
        return isPlain ? $"\"{Encoding.ASCII.GetString(bytes)}\"" : "\"…\"";
    }

    private Place Step(Place origin, Offset offset)
    {
        if (offset.Strides.Count == 0)
        {
            if (offset.SelectsField)
            {
                return origin.Field(offset.Bytes, offset.TargetBytes);
            }

            long size = offset.TargetBytes;
            Place? element = size > 0 && offset.Bytes % size == 0
                ? origin.Element(size, null, offset.Bytes / size, isSubscript: false)
                : null;
            return element ?? origin with { Offset = origin.Offset + offset.Bytes };
        }

        // Only optimised code has constant and variable steps in one offset, and their order is lost.
        if (offset is not { Bytes: 0, Strides: [{ Bytes: > 0 } stride] })
        {
            return Place.Unknown;
        }

        return origin.Element(stride.Bytes, Deeper.ValueOf(offset.Operands[1]), 0, isSubscript: stride.Length > 0) ?? Place.Unknown;
    }

    /// <summary>Describes a value that is not a known address. A reference comes back under its own name.</summary>
    private Expression Named(Value value) => value switch
    {
        Constant { Type.Kind: TypeKind.Pointer, Value: 0 } => Expression.Atom("NULL"),
        Constant { Type.Kind: TypeKind.Pointer } constant => Expression.Number(constant.Value).Prefix("(void *)"),
        Constant { Type.Kind: not TypeKind.Aggregate } constant => Expression.Number(constant.Value),
        Copy { Variable: null } copy => Deeper.ValueOf(copy.Source),
        Copy copy => NameOf(copy.Variable),
        Phi phi => NameOf(phi.Variable),
        Undefined undefined => NameOf(undefined.Variable),
        Parameter { Variable: { } variable } => NameOf(variable),
        Parameter parameter when parameter.Name is [not (>= '0' and <= '9'), ..] && !parameter.Name.Contains('.') =>
            Expression.Atom(parameter.Name),
        Load load => Deeper.PlaceAt(load.Address).Narrow(load.Type.Bytes, load.Type.Kind)?.Lvalue ?? Expression.Unknown,
        Call call => CallOf(call),
        Cast cast => CastOf(cast),
        Compare or Binary { Operator: BinaryOperator.Xor, Type.Bits: 1 } => Deeper.ConditionOf(value, holds: true),
        Binary binary => BinaryOf(binary),
        _ => Expression.Unknown,
    };

    private Expression CallOf(Call call)
    {
        if (call.Target is not { } target)
        {
            return Deeper.ValueOf(call.Callee).Postfix(ArgumentsOf(call.Arguments), null);
        }

        SourceType? type = target.SourceReturnType;
        if (target.Name.StartsWith("llvm.", StringComparison.Ordinal))
        {
            return Expression.Unknown;
        }

        if (target.Parameters is not [{ Name: "this" }, ..] || target.Module.Language != SourceLanguage.Cpp || call.Arguments.IsEmpty)
        {
            return Expression.Atom(target.SourceName + ArgumentsOf(call.Arguments), type);
        }

        Place receiver = Deeper.PlaceAt(call.Arguments[0]);
        string method = target.SourceName[(target.SourceName.LastIndexOf(':') + 1)..];
        return (method, call.Arguments.Length) switch
        {
            _ when receiver.Offset != 0 => Expression.Atom(null, type),
            ("operator->" or "operator bool", 1) => receiver.Lvalue with { Type = type },
            ("operator*", 1) => receiver.Lvalue.Prefix("*", type),
            ("operator[]", 2) when call.Arguments[1].Type.Kind == TypeKind.Integer =>
                receiver.Lvalue.Postfix(Expression.Join("[", Deeper.ValueOf(call.Arguments[1]).Text, "]"), type),
            _ => receiver.Member(method + ArgumentsOf(call.Arguments[1..]), type),
        };
    }

    /// <summary>Short arguments tell two calls of one function apart.</summary>
    private string ArgumentsOf(ReadOnlySpan<Value> arguments)
    {
        // Each argument is a branch of the search, so calls within them are not followed.
        var shallow = new Describer(Math.Min(depthLeft - 1, MaxArgumentDepth));
        bool isShown = depthLeft > MaxArgumentDepth && arguments.Length <= MaxArguments;
        string[] texts = isShown ? Array.ConvertAll(arguments.ToArray(), argument => shallow.ValueOf(argument).Text ?? "…") : ["…"];
        string list = string.Join(", ", texts);
        bool isUseless = list.Length > MaxArgumentsLength || Array.TrueForAll(texts, text => text == "…");
        return arguments.IsEmpty ? "()" : isUseless ? "(…)" : $"({list})";
    }

    /// <summary>Widening is implicit in C. Narrowing changes the value, except that of a <c>bool</c> from its byte.</summary>
    private Expression CastOf(Cast cast) => (cast.Kind, cast.Source.Type.Kind, cast.Type.Kind) switch
    {
        (CastKind.ZeroExtend or CastKind.SignExtend, _, _) => Deeper.ValueOf(cast.Source),
        (CastKind.Truncate, _, _) when cast.Type == IrType.Bool && cast.Source.Type.Bits == 8 => Deeper.ValueOf(cast.Source),
        (_, TypeKind.Pointer, TypeKind.Integer) => Deeper.ValueOf(cast.Source).Prefix("(uintptr_t)"),
        (_, TypeKind.Integer, TypeKind.Pointer) => Deeper.ValueOf(cast.Source) with { Type = null },
        _ => Expression.Unknown,
    };
}
