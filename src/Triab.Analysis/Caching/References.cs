using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic;
using Triab.Logic.Pure;

namespace Triab.Analysis.Caching;

internal enum ReferenceKind : byte
{
    Null,
    Earlier,
    Text,
    Term,
    Event,
    Symbol,

    /// <summary>A definition or variable of a function.</summary>
    Part,

    /// <summary>A constant or address, as an operand of an instruction.</summary>
    Operand,
}

/// <summary>Saves the objects that a summary shares, each once, and those of the IR by their names.</summary>
/// <param name="inSight">The functions whose parts the summary can mention.</param>
/// <exception cref="NotSupportedException">The summary holds something that has no saved form.</exception>
internal sealed class ReferenceWriter(BinaryWriter output, Fingerprints prints, IReadOnlyList<Function> inSight)
{
    /// <summary>Events nest as deeply as calls do, and are saved by recursion.</summary>
    public const int DeepestNesting = 400;

    private readonly Dictionary<object, int> _written = new(ReferenceEqualityComparer.Instance);
    private Instruction? _lastInstruction;
    private Function? _lastFunction;
    private int _depth;

    /// <summary>The functions whose parts were mentioned.</summary>
    public List<Function> Owners { get; } = [];

    public void WriteAll(params ReadOnlySpan<object?> items)
    {
        foreach (object? item in items)
        {
            Write(item);
        }
    }

    public void Write(object? item)
    {
        _lastInstruction = item as Instruction ?? _lastInstruction;
        _lastFunction = item as Function ?? _lastFunction;
        if (item is null)
        {
            Begin(ReferenceKind.Null);
        }
        else if (item is string text)
        {
            // Whether equal strings are one object must not show in the bytes.
            Begin(ReferenceKind.Text);
            output.Write(text);
        }
        else if (_written.TryGetValue(item, out int index))
        {
            Begin(ReferenceKind.Earlier);
            output.WriteNumber(index);
        }
        else
        {
            _depth = _depth < DeepestNesting ? _depth + 1 : throw new NotSupportedException("the calls nest too deeply");
            WriteNew(item);
            _depth--;
            _written.Add(item, _written.Count);
        }
    }

    private void Begin(ReferenceKind kind) => output.Write((byte)kind);

    private void WriteNew(object item)
    {
        switch (item)
        {
            case Term term:
                Begin(ReferenceKind.Term);
                TermCodec.Write(output, term, Write, Write);
                break;
            case Event happened:
                Begin(ReferenceKind.Event);
                SummaryWriter.Write(happened, output, this);
                break;
            case Symbol symbol:
                Begin(ReferenceKind.Symbol);
                output.Write(prints.NameOf(symbol));
                output.Write(Fingerprints.HeadOf(symbol));
                break;
            case Definition or SourceVariable:
                WritePart(item);
                break;
            case Value literal:
                WriteOperand(literal);
                break;
            default:
                throw new NotSupportedException($"a {item.GetType().Name} has no saved form");
        }
    }

    private void WritePart(object part)
    {
        bool Owns(Function? function) => function is { IsDefined: true } && prints.PartsOf(function).NameOf(part) is not null;
        Function owner = (Owns(_lastFunction) ? _lastFunction : inSight.FirstOrDefault(Owns))
            ?? throw new NotSupportedException("a value belongs to no function in sight");
        if (!Owners.Contains(owner))
        {
            Owners.Add(owner);
        }

        Begin(ReferenceKind.Part);
        Write(owner);
        output.Write(prints.PartsOf(owner).NameOf(part)!.Value);
    }

    private void WriteOperand(Value literal)
    {
        Instruction user = _lastInstruction is not null && _lastInstruction.Operands.Contains(literal)
            ? _lastInstruction
            : inSight.Select(function => prints.PartsOf(function).UserOf(literal)).FirstOrDefault(found => found is not null)
                ?? throw new NotSupportedException("a constant belongs to no function in sight");
        Begin(ReferenceKind.Operand);
        Write(user);
        output.WriteNumber(Array.IndexOf(user.Operands, literal));
    }
}

/// <exception cref="InvalidDataException">The bytes are damaged, or name something that the program no longer has.</exception>
internal sealed class ReferenceReader(BinaryReader input, Fingerprints prints)
{
    private readonly List<object> _read = [];
    private int _depth;

    /// <inheritdoc cref="ReferenceWriter.Owners"/>
    public List<Function> Owners { get; } = [];

    public T Read<T>() where T : class => ReadOptional<T>() ?? throw new InvalidDataException("a reference is missing");

    public T? ReadOptional<T>() where T : class
    {
        object? item = (ReferenceKind)input.ReadByte() switch
        {
            ReferenceKind.Null => null,
            ReferenceKind.Earlier => _read[input.ReadBelow(_read.Count)],
            ReferenceKind.Text => input.ReadString(),
            ReferenceKind kind => ReadNew(kind),
        };
        return item is null or T ? (T?)item : throw new InvalidDataException("a reference has the wrong type");
    }

    private object ReadNew(ReferenceKind kind)
    {
        object? item = ++_depth > ReferenceWriter.DeepestNesting ? null : kind switch
        {
            ReferenceKind.Term => TermCodec.Read(input, Read<Term>, ReadOptional<object>),
            ReferenceKind.Event => SummaryReader.ReadEvent(input, this),
            ReferenceKind.Symbol =>
                prints.Find(input.ReadInt64()) is Symbol symbol && Fingerprints.HeadOf(symbol) == input.ReadInt64() ? symbol : null,
            ReferenceKind.Part => ReadPart(),
            ReferenceKind.Operand => Read<Instruction>().Operands.ElementAtOrDefault(input.ReadInt()),
            _ => null,
        };
        _depth--;
        _read.Add(item ?? throw new InvalidDataException("a reference leads nowhere"));
        return item;
    }

    private object? ReadPart()
    {
        Function owner = Read<Function>();
        if (!Owners.Contains(owner))
        {
            Owners.Add(owner);
        }

        return owner.IsDefined ? prints.PartsOf(owner).Find(input.ReadInt64()) : null;
    }
}
