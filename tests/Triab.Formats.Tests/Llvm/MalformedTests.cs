using System.Text;
using Triab.Formats.Llvm;
using Triab.Ir;
using Triab.Ir.Passes;
using Triab.Tests;

namespace Triab.Formats.Tests.Llvm;

public class MalformedTests
{
    public static TheoryData<string> Clangs => [.. Compiled.Clangs];

    [Theory]
    [InlineData("int main() {}", "1:1", "expected a type, a global, a function or metadata, but found 'int'")]
    [InlineData("define void @f() {\n  ret void\n", "1:18", "this '{' is never closed")]
    [InlineData("@s = global [2 x i8] c\"ab", "1:23", "this string has no closing quote")]
    [InlineData("@s = global [3 x i8] c\"ab\"", "1:22", "this string has 2 bytes, but its type has 3")]
    [InlineData("@p = global ptr @nowhere", "1:17", "@nowhere is never declared")]
    [InlineData("@g = global %T zeroinitializer", "1:13", "expected a type that the file defines, but found '%T'")]
    [InlineData("declare void @f()\ndeclare void @f()", "2:1", "@f is declared twice")]
    [InlineData("@a = alias i8, ptr @a", "1:16", "this alias does not lead to a function or global")]
    [InlineData("target datalayout = \"p:x\"", "1:21", "the data layout is not valid")]
    [InlineData("@g = external global [9223372036854775807 x i64]", "1:49", "this type is too large")]
    [InlineData("!2000000000 = !{}", "1:1", "this metadata number is far beyond the size of the file")]
    public void ModulesAreRefusedWithPlaceAndCause(string text, string place, string cause) => AssertRefused(text, place, cause);

    [Theory]
    [InlineData("%x = frobnicate i32 1", "2:6", "'frobnicate' is not an instruction")]
    [InlineData("%x = add i32 %y, 1\nret void", "2:14", "%y is never defined")]
    [InlineData("%x = add i64 %n, 1", "2:14", "this value has type i32, not i64")]
    [InlineData("%n = add i32 1, 1", "2:1", "%n is defined twice")]
    [InlineData("%x = add i32 %x, 1\nret void", "2:1", "an operand is not defined on every path")]
    [InlineData("br label %missing", "2:10", "the label %missing is never defined")]
    [InlineData("top:\nbr label %top", "3:1", "a branch leads to the function's first block")]
    [InlineData("br label %b\nb:\n%x = phi i32 [ 1, %b ]\nret void", "4:1", "this 'phi' has no value for the edge from %0")]
    [InlineData("%x = add i32 1, 1", "3:1", "expected an instruction")]
    [InlineData("ret i32 1", "2:5", "the function returns void, not i32")]
    [InlineData("%x = getelementptr {i8}, ptr null, i32 0, i32 1", "2:43", "the struct has no such field")]
    [InlineData("%x = trunc i32 %n to i64", "2:12", "'trunc' cannot turn i32 into i64")]
    public void BodiesAreRefusedWithPlaceAndCause(string body, string place, string cause) =>
        AssertRefused($"define void @f(i32 %n) {{\n{body}\n}}", place, cause);

    [Theory]
    [InlineData("@g = external global ", "[1 x ", "i8", "]")]
    [InlineData("@g = external global ", "{", "i8", "}")]
    [InlineData("@g = global ptr ", "getelementptr (i8, ptr ", "@g", ", i64 1)")]
    public void NestingHasALimit(string head, string open, string core, string close)
    {
        string Nested(int depth) =>
            head + string.Concat(Enumerable.Repeat(open, depth)) + core + string.Concat(Enumerable.Repeat(close, depth));
        Assert.Single(Ll.Read(Nested(250)).Globals);
        Assert.Contains("nested more than 256 deep", Assert.Throws<InputException>(() => Ll.Read(Nested(100_000))).Message);
    }

    [Fact]
    public void AStructCannotContainItself() =>
        Assert.Contains(
            "contains itself", Assert.Throws<InputException>(() => Ll.Read("%T = type { %T }\n@g = external global %T")).Message);

    [Fact]
    public void BitcodeIsRecognised()
    {
        byte[] magic = [0x42, 0x43, 0xC0, 0xDE];
        Assert.Contains("extension .bc", Assert.Throws<InputException>(() => LlvmReader.Read(magic, "t.ll")).Message);
    }

    [Theory]
    [MemberData(nameof(Clangs))]
    public void AMutatedModuleIsRefusedOrGivesValidIr(string clang)
    {
        string[] words =
            Encoding.UTF8.GetString(Compiled.Text(Repository.PathOf("tests/Triab.Ir.Tests/Cases/constructs.c"), clang).Span).Split(' ');
        var random = new Random(5);
        int accepted = 0;
        for (int round = 0; round < 400; round++)
        {
            string[] mutant = [.. words];
            int at = random.Next(words.Length);
            mutant[at] = random.Next(3) == 0 ? words[at][..random.Next(words[at].Length + 1)] : words[random.Next(words.Length)];
            try
            {
                Module module = Ll.Read(string.Join(' ', mutant));
                Pipeline.PrepareForAnalysis(module);
                Compiled.Verified(module, allowUnreachable: false);
                accepted++;
            }
            catch (InputException refusal)
            {
                Assert.Matches(@"^t\.ll:\d+:\d+: ", refusal.Message);
            }
        }

        Assert.InRange(accepted, 40, 360);
    }

    private static void AssertRefused(string text, string place, string cause)
    {
        string message = Assert.Throws<InputException>(() => Ll.Read(text)).Message;
        Assert.StartsWith($"t.ll:{place}: malformed LLVM IR: {cause}", message);
        Assert.Contains("clang -S -emit-llvm", message);
    }
}
