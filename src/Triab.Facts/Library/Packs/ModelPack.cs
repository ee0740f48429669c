using Triab.Facts.Library.Syntax;
using Triab.Ir;
using static Triab.Facts.Library.LibraryEffect;

namespace Triab.Facts.Library;

/// <summary>The built-in models of one library, in the syntax of <c>triab.toml</c>.</summary>
public sealed class ModelPack
{
    private readonly Lazy<(string[] Sources, List<UserModel> Models, ModelIndex Index)> _content;

    private ModelPack(string name) => (Name, _content) = (name, new(Read));

    public static IReadOnlyList<ModelPack> All { get; } = [new("posix"), new("linux"), new("glib"), new("cpython")];

    public string Name { get; }

    public IReadOnlyList<UserModel> Models => _content.Value.Models;

    /// <summary>
    /// Null for a function of the program's own that only has the name: one whose body is not among the library's sources, or whose
    /// parameters are not those of the model. A model of a function that the table has adds to its row.
    /// </summary>
    public LibraryFunction? Find(Function function)
    {
        ModelIndex index = _content.Value.Index;
        UserModel? model =
            index.Find(function.Name) ?? index.Find(LibraryTable.PlainName(function.Name)) ?? index.Find(function.SourceName);
        if (model is null || !Fits(model, function))
        {
            return null;
        }

        if (LibraryTable.Find(function.Name) is not null)
        {
            return LibraryTable.Find(function) is LibraryFunction row ? Refined(row, model.Row) : null;
        }

        string path = $"/{function.Location.File?.Path}";
        return !LibraryTable.IsOwn(function) || Array.Exists(_content.Value.Sources, path.Contains) ? model.Row : null;
    }

    public static bool Fits(UserModel model, Function function)
    {
        bool IsPointer(int argument) =>
            argument >= function.Parameters.Count || function.Parameters[argument].Type.Kind == TypeKind.Pointer;
        bool Agrees(LibraryEffect effect) => effect switch
        {
            Allocate or Act { Deed: Deed.Lends } => function.ReturnType.Kind == TypeKind.Pointer,
            Act { Place.Kind: CallPlaceKind.Result } => function.ReturnType.Kind != TypeKind.Void,
            Keep or Act { Place.Kind: CallPlaceKind.Rest } => true,
            Act { Place.Kind: CallPlaceKind.Argument, Deed: Deed.Opens or Deed.Uses or Deed.Closes or Deed.Adopts } => true,
            Act act => IsPointer(act.Place.Argument),
            _ => ArgumentUses.PointersOf(effect).All(IsPointer),
        };

        // A C++ function of the program may share a C function's name.
        bool isNamesake = function.Name.StartsWith("_Z", StringComparison.Ordinal) && !function.IsDefined && !model.Function.Contains(':');
        return !isNamesake && (function.IsVariadic || !(model.LastArgument >= function.Parameters.Count)) && model.Row.Effects.All(Agrees);
    }

    /// <summary>The row says what happens to memory. The model's outcomes, if it has any, replace the row's results.</summary>
    private static LibraryFunction Refined(LibraryFunction row, LibraryFunction model)
    {
        static bool IsOfResult(LibraryEffect effect) => effect is ReturnBetween or ReturnUpTo or ReturnValue or SetErrno;
        LibraryEffect[] own = [.. model.Always.Where(effect => effect is not BorrowOthers)];
        bool givesResult = model.Outcomes.Length > 0 || Array.Exists(own, IsOfResult);
        LibraryEffect[] WithErrno(LibraryEffect[] outcome) =>
            Array.Exists(outcome, effect => effect is Fail) && row.Writes.HasFlag(HiddenState.Errno)
                ? [.. outcome, Vocabulary.SetsErrno]
                : outcome;
        return row with
        {
            Always = [.. own, .. row.Always.Where(effect => !givesResult || !IsOfResult(effect))],
            Outcomes = givesResult ? Array.ConvertAll(model.Outcomes, WithErrno) : row.Outcomes,
            Releases = row.Releases ?? model.Releases,
        };
    }

    private (string[], List<UserModel>, ModelIndex) Read()
    {
        string name = $"{Name}.toml";
        using var text = new StreamReader(typeof(ModelPack).Assembly.GetManifestResourceStream(name)!);
        var file = new TomlFile(name);
        TomlTable root = file.Checked(TomlTable.Parse(text.ReadToEnd(), name), ["sources", "models"], "in a pack");
        List<UserModel> models = new ModelReader(file).Read(root.Find("models")!);
        string[] sources = root.Find("sources") is TomlEntry listed ? [.. file.ListOf<string>(listed, "a list")] : [];
        return (sources, models, new ModelIndex(models));
    }
}
