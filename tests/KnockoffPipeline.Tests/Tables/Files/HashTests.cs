using System.Security.Cryptography;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

public class HashTests
{
    [Fact]
    public void The_hash_without_OpenSSL_is_that_of_the_platform_at_every_length()
    {
        var bytes = new byte[200];
        new Random(1).NextBytes(bytes);
        for (var length = 0; length <= bytes.Length; length++)
        {
            using var hash = new Sha256(isPortable: true);
            hash.Add(bytes.AsSpan(0, length / 3));
            hash.Add(bytes.AsSpan((length / 3)..length));

            Assert.Equal(SHA256.HashData(bytes.AsSpan(0, length)), hash.Finish());
        }
    }
}
