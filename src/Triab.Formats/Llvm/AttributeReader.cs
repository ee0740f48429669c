using Triab.Ir;

namespace Triab.Formats.Llvm;

internal record struct ValueAttributes(ParameterTraits Traits, long PointeeBytes, bool NoAlias)
{
    /// <summary>The words that decide how the value is passed, if there are any.</summary>
    public string? Convention { get; set; }

    /// <summary>The words of an array are read as separate values, which they are not to the ABI.</summary>
    public readonly ValueAttributes For(LlvmType type) =>
        type.IsPassedAsWords ? new ValueAttributes { Convention = $"{Convention} array {type.Length}" } : this;

    /// <summary>Adds to what <see cref="Call.Convention"/> says of the result and the earlier arguments.</summary>
    public readonly string? After(string? earlier, int argument) => Convention is null ? earlier : $"{earlier} {argument}:{Convention}";

    /// <summary>What these say about a function when they stand on its result.</summary>
    public readonly FunctionTraits AsResult =>
        (Traits.HasFlag(ParameterTraits.NonNull) ? FunctionTraits.ReturnsNonNull : 0)
        | (Traits.HasFlag(ParameterTraits.Defined) ? FunctionTraits.ReturnsDefined : 0)
        | (NoAlias ? FunctionTraits.ReturnsFresh : 0);
}

internal record struct FunctionAttributes(FunctionTraits Traits, AllocationSize? AllocationSize);

/// <summary>Picks out the attributes that the IR keeps, and passes over all others, known or not.</summary>
internal sealed class AttributeReader
{
    private readonly Lexer _lexer;
    private readonly TypeReader _types;
    private readonly Dictionary<Name, FunctionAttributes> _groups;

    public AttributeReader(Lexer lexer, TypeReader types, List<int> groups)
    {
        _lexer = lexer;
        _types = types;
        _groups = new(lexer.Names);
        foreach (int start in groups)
        {
            lexer.Seek(start);
            lexer.Expect("attributes");
            Name name = lexer.ExpectName(Token.Hash, "the number of an attribute group");
            lexer.Expect('=');
            lexer.Expect('{');
            FunctionAttributes attributes = default;
            while (!lexer.Take('}'))
            {
                ReadOne(ref attributes);
            }

            _groups[name] = attributes;
        }
    }

    /// <summary>Reads those of a parameter, an argument or a result, and any calling convention and flags among them.</summary>
    public ValueAttributes ReadValueAttributes()
    {
        ValueAttributes attributes = default;
        while (_lexer.AtModifier || _lexer.Kind == Token.String)
        {
            string word = _lexer.Word.Text;
            if (word is "...")
            {
                break;
            }

            _lexer.Next();
            switch (word)
            {
                case "noundef":
                    attributes.Traits |= ParameterTraits.Defined;
                    break;
                case "nonnull":
                    attributes.Traits |= ParameterTraits.NonNull;
                    break;
                case "noalias":
                    attributes.NoAlias = true;
                    break;
                case "byval" or "sret" or "dereferenceable":
                    attributes.Traits |= word switch
                    {
                        "byval" => ParameterTraits.ByValue,
                        "sret" => ParameterTraits.Result,
                        _ => ParameterTraits.NonNull,
                    };
                    _lexer.Expect('(');
                    attributes.PointeeBytes = word == "dereferenceable" ? _lexer.ExpectCount() : _types.Read().Bytes;
                    if (word == "byval")
                    {
                        attributes.Convention += $" byval {attributes.PointeeBytes}";
                    }

                    _lexer.Expect(')');
                    break;
                case "signext" or "zeroext" or "inreg" or [.., 'c', 'c']:
                    int arguments = _lexer.Start;
                    SkipArguments(word);
                    attributes.Convention += $" {word}{_lexer.TextSince(arguments)}";
                    break;
                default:
                    SkipArguments(word);
                    break;
            }
        }

        return attributes;
    }

    /// <summary>Reads what follows the parameters of a function or the arguments of a call.</summary>
    public FunctionAttributes ReadFunctionAttributes()
    {
        FunctionAttributes attributes = default;
        while (!_lexer.StartsLine && (_lexer.AtModifier || _lexer.Kind is Token.String or Token.Hash))
        {
            ReadOne(ref attributes);
        }

        return attributes;
    }

    private void ReadOne(ref FunctionAttributes attributes)
    {
        if (_lexer.Kind == Token.Hash)
        {
            FunctionAttributes group = _groups.GetValueOrDefault(_lexer.Name);
            attributes = new(attributes.Traits | group.Traits, attributes.AllocationSize ?? group.AllocationSize);
            _lexer.Next();
            return;
        }

        string word = _lexer.Word.Text;
        _lexer.SkipGroup();
        if (word == "allocsize")
        {
            _lexer.Expect('(');
            attributes.AllocationSize = new AllocationSize(ReadIndex(), _lexer.Take(',') ? ReadIndex() : null);
            _lexer.Expect(')');
            return;
        }

        int arguments = _lexer.Start;
        SkipArguments(word);
        attributes.Traits |= word switch
        {
            "noreturn" => FunctionTraits.NoReturn,
            "nounwind" => FunctionTraits.NoThrow,
            "returns_twice" => FunctionTraits.ReturnsTwice,
            "presplitcoroutine" => FunctionTraits.Coroutine,
            "readnone" or "readonly" => FunctionTraits.ReadOnly,
            "memory" when _lexer.Since(arguments).IndexOf("write"u8) < 0 => FunctionTraits.ReadOnly,
            _ => FunctionTraits.None,
        };
    }

    private int ReadIndex() => (int)Math.Min(_lexer.ExpectCount(), int.MaxValue);

    private void SkipArguments(string word)
    {
        if (_lexer.Mark == '(' || _lexer.Take('=') || word is "align" or "cc")
        {
            _lexer.SkipGroup();
        }
    }
}
